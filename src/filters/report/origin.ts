/** Where a report's figures come from. */
import { basename, isAbsolute } from 'node:path';
import { isUrl } from '../../hadoop/protocol';
import { shellWord } from '../../host/host';
import { labelOf } from '../../inputs/open';
import { columnLabel } from '../../inputs/summary';
import type { Table } from '../../inputs/table';
import type { Typed } from '../../steps/flags';
import type { Source } from '../../table/layout';
import type { ClassOptions } from '../flags';
import { rolesOf } from '../rows/classes';

/** Labelled lines for the head of the page. */
export type Origin = [label: string, text: string][];

/** A report does not depend on where its input lay, so a full path or a URL is cut to its last name. */
function shortPath(path: string): string {
  return isUrl(path) || isAbsolute(path) ? basename(path) : path;
}

function columnName(source: Source, place: number): string {
  const label = columnLabel(source, place);
  return typeof label === 'number' ? `column ${label}` : label;
}

/** Without `typed`, it is the demo's. */
export function originOf(table: Table, options: ClassOptions, typed?: Typed): Origin {
  const { command = 'demo', args = [], flags = [] } = typed ?? {};
  const paths = args.map(shortPath);
  const words = flags.map((word, i) => (flags[i - 1] === '--filters' ? shortPath(word) : word));
  const { source } = table.files.find((file) => file.source.header) ?? table.files[0];
  const [key, ...more] = rolesOf(source, options).map(
    ({ place, as }) => columnName(source, place) + (as ? `, ${as}` : ''),
  );
  return [
    [
      'Input',
      typed ? paths.map(labelOf).join(', ') : "generated titles, with the class sizes of IMDb's",
    ],
    ['Command', ['bloomstream', command, ...paths, ...words, '-o', 'DIR'].map(shellWord).join(' ')],
    ['Key column', key],
    ['Class column', more.at(0) ?? 'none; all rows are of one class'],
  ];
}
