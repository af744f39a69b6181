import { status } from '../base/log';
import { plural } from '../base/units';
import { tableRows, type Table } from './table';

const INTERVAL_MS = 250;

/** Shows how far one process has come through a table. The share goes by an estimate of its rows, which a pipe lacks. */
export function progressThrough(table: Table, doing: string): (rows: number) => void {
  const total = table.files.some(({ input }) => input?.stream) ? undefined : tableRows(table);
  let shown = Date.now();
  return (rows) => {
    if (Date.now() - shown < INTERVAL_MS) return;
    shown = Date.now();
    const share = total ? `${Math.min(99, Math.floor((100 * rows) / total))}%, ` : '';
    status(`${doing}: ${share}${plural(rows, 'row')}`);
  };
}
