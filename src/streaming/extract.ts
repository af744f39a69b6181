/** Tasks that extract one kind of line from a step's output, where it lies. */
import { readFileSync } from 'node:fs';
import { ensure } from '../base/errors';
import { byteLines, lineChunks } from '../base/lines';
import { rangeReader } from '../base/read';
import { stdout } from '../base/writer';
import { openFile } from '../files/open';
import { countLines } from '../wasm/lines';
import { auditLine, rowsAndAudits } from './control';
import { readDescriptors } from './descriptors';
import { count, heartbeat } from './report';
import { pointerLine, runsIn } from './runs';
import { stdinChunks } from './stdin';

/** The side file that lists the parts. A mapper's split descriptors name some. */
export const PARTS = 'parts.json';

/** `sortable` rows go through a reducer, and come out in the order of their bytes. */
export const LINE_KINDS = ['rows', 'sortable', 'notes', 'shards', 'runs'] as const;
export type LineKind = (typeof LINE_KINDS)[number];

/** One first field sends all rows to one reducer. */
const SORTABLE = 'r\t';

/** Packs a row into one field and keeps its sort order: byte 8 becomes 8 1, and a tab (9) becomes 8 2. */
function sortable(row: Buffer): Buffer {
  const field = row.toString('latin1').replaceAll('\b', '\b\x01').replaceAll('\t', '\b\x02');
  return Buffer.from(SORTABLE + field, 'latin1');
}

export function restoreRows(without: number[]): void {
  for (const line of byteLines(stdinChunks())) {
    const [, field = ''] = line.toString('latin1').split('\t');
    const kept = field.split('\b\x02').filter((_, place) => !without.includes(place));
    const row = kept.join('\t').replaceAll('\b\x01', '\b');
    stdout.byteLine(Buffer.from(row, 'latin1'));
  }
}

/** Lists the positions of the ribbon shards in a part. */
type ShardIndexer = (chunks: Iterable<Buffer>, part: number) => Iterable<unknown>;

function extractPart(chunks: Iterable<Buffer>, kind: LineKind): void {
  for (const item of rowsAndAudits(chunks)) {
    if (!Buffer.isBuffer(item)) {
      if (kind === 'notes') stdout.line(auditLine(item));
    } else if (kind !== 'notes') {
      count('results', countLines(item));
      if (kind === 'rows') stdout.bytes(item);
      else for (const row of byteLines([item])) stdout.byteLine(sortable(row));
    }
  }
}

function* partChunks(path: string, bytes: number): Generator<Buffer> {
  using file = openFile(path);
  const read = rangeReader(file, 0, bytes);
  let total = 0;
  yield* lineChunks((target) => {
    const filled = read(target);
    total += filled;
    heartbeat(filled);
    return filled;
  });

  ensure(total === bytes, `${path} was cut short while it was read`);
}

export function extract(kind: LineKind, index: ShardIndexer): void {
  const paths = JSON.parse(readFileSync(PARTS, 'utf8')) as string[];
  for (const { id, end } of readDescriptors()) {
    const chunks = partChunks(paths[id], end);
    if (kind === 'shards')
      for (const entry of index(chunks, id)) stdout.line(JSON.stringify(entry));
    else if (kind === 'runs')
      for (const run of runsIn(chunks)) stdout.line(pointerLine(run, paths[id]));
    else extractPart(chunks, kind);
  }
}
