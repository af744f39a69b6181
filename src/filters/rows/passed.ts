/** Records that a task passes on as they came, and how they get through an engine unharmed. */
import { CR } from '../../base/ascii';
import type { Chunks } from '../../base/read';
import { CONTROL, escapeField, unescapeField } from '../../base/text';
import { stdout } from '../../base/writer';
import { count } from '../../streaming/report';

/** Counts the batches of records that travel escaped. */
export const ESCAPED_BATCHES = 'escaped batches';
const ESCAPED = `${CONTROL}record\t`;

/** Whether an engine would take a CR in these lines for a line's end, or the client one of them for a control record. */
function needsEscape(lines: Buffer): boolean {
  if (lines.includes(CR)) return true;
  return (
    lines.includes(CONTROL[1]) &&
    lines.includes(CONTROL) &&
    `\n${lines.toString('latin1')}`.includes(`\n${CONTROL}`)
  );
}

/** Writes one or more records as a step's output. The last comes without its end. */
export function passRecords(records: Buffer): void {
  if (!needsEscape(records)) return stdout.byteLine(records);
  stdout.byteLine(Buffer.from(ESCAPED + escapeField(records.toString('latin1')), 'latin1'));
  count(ESCAPED_BATCHES);
}

/** The step's output, with each such record as it was. */
export async function* restoreRecords(chunks: Chunks): Chunks {
  const restore = (line: string): string =>
    line.startsWith(ESCAPED) ? unescapeField(line.slice(ESCAPED.length)) : line;
  for await (const chunk of chunks)
    yield Buffer.from(chunk.toString('latin1').split('\n').map(restore).join('\n'), 'latin1');
}
