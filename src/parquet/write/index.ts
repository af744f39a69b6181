/** Rows as Parquet. A type must suit all rows, so they are kept on disk and read twice. */
import { isUtf8 } from 'node:buffer';
import { rmSync } from 'node:fs';
import { LF } from '../../base/ascii';
import { ensure } from '../../base/errors';
import { yielding } from '../../base/interrupt';
import { MIB } from '../../base/limits';
import { warn } from '../../base/log';
import { openLocal, type Chunks, type ReadAt } from '../../base/read';
import { quote } from '../../base/text';
import { plural } from '../../base/units';
import { saveStream, type Writer } from '../../base/writer';
import {
  namedColumns,
  NOT_UTF8,
  type Column,
  type Rows,
  type WriteContext,
} from '../../table/schema';
import { CELL_BYTES } from '../../wasm/constants';
import { Region, type Heap } from '../../wasm/memory';
import { writersFor, type ColumnWriter } from './columns';
import { Encoder } from './encoder';
import { FileWriter } from './file';

/** A row group ends at whichever of these comes first. It is all that is ever held. */
const GROUP_ROWS = 250_000;
const GROUP_BYTES = 24 * MIB;
const GROUP_CELLS = 8_000_000;

interface Group {
  rows: number;
  cellsOf(column: number): number;
}

/** Cuts a file of lines in the internal format into row groups of cells. */
class Grouper {
  private readonly capacity = Math.min(GROUP_ROWS, Math.ceil(GROUP_CELLS / this.width));
  private readonly cells = this.heap.allocate(this.capacity * this.width * CELL_BYTES);
  private readonly text = this.heap.allocate(GROUP_BYTES);

  constructor(
    private readonly heap: Heap,
    private readonly width: number,
  ) {}

  *groups(readAt: ReadAt): Generator<Group> {
    const { heap, width, capacity, cells, text } = this;
    const cellsOf = (column: number): number => cells + column * capacity * CELL_BYTES;
    for (let at = 0, before = 0, wanted = GROUP_BYTES; ;) {
      const read = heap.view(text, readAt(heap.view(text, wanted), at));
      if (read.length === 0) return;
      const end = text + read.lastIndexOf(LF) + 1;
      const rows = heap.calls.splitLines(text, end, width, cells, capacity);
      const taken = heap.calls.splitTo() - text;
      const row = `row ${before + rows + 1} of the result`;
      ensure(rows === capacity || text + taken === end, `${row} has not ${plural(width, 'field')}`);
      if (rows < capacity && read.length === wanted && wanted < GROUP_BYTES) {
        wanted = GROUP_BYTES;
        continue;
      }
      ensure(rows > 0, `${row} is too long for Parquet; pass --to csv`);
      yield { rows, cellsOf };
      [at, before] = [at + taken, before + rows];
      // The next group is likely to be as long, and what is read past it is read again.
      wanted = Math.min(Math.ceil(taken * 1.25), GROUP_BYTES);
    }
  }
}

/** For each column, the type that it had in an input if all values fit that, or else one that they do. */
async function chooseWriters(
  groups: Iterable<Group>,
  encoder: Encoder,
  columns: Column[],
  signal: AbortSignal,
): Promise<ColumnWriter[]> {
  const candidates = columns.map((column) => writersFor(encoder, column));
  const counts = candidates.map(({ length }) => length);
  const copy = new Region(encoder.heap);
  for await (const group of yielding(groups, signal)) {
    for (const place of columns.keys()) {
      const [cells, bytes] = [group.cellsOf(place), group.rows * CELL_BYTES];
      candidates[place] = candidates[place].filter((writer) => {
        const to = copy.reserve(bytes);
        encoder.heap.memory.copyWithin(to, cells, cells + bytes);
        return writer.fits(to, group.rows);
      });
    }
  }
  columns.forEach(({ name }, place) => {
    if (counts[place] > 1 && candidates[place].length === 1)
      warn(`column ${quote(name)} gets a new type: some values do not fit the one that it had`);
  });
  return candidates.map(([first]) => first);
}

export async function writeParquet(
  { chunks, schema }: Rows,
  out: Writer,
  context: WriteContext,
): Promise<void> {
  const path = context.scratchFile();
  let columns: Column[] | undefined;
  async function* checked(): Chunks {
    for await (const chunk of chunks) {
      ensure(isUtf8(chunk), NOT_UTF8);
      if (chunk.length > 0) columns ??= namedColumns(schema, chunk);
      yield chunk;
    }
  }
  await saveStream(checked(), path);
  columns ??= namedColumns(schema, Buffer.of(LF));
  using read = openLocal(path);
  rmSync(path);
  const encoder = new Encoder();
  const grouper = new Grouper(encoder.heap, columns.length);
  const writers = await chooseWriters(grouper.groups(read), encoder, columns, context.signal);
  const file = new FileWriter(out);
  for await (const group of yielding(grouper.groups(read), context.signal)) {
    writers.forEach((writer, place) => {
      for (const { meta, pieces } of writer.chunks(group.cellsOf(place), group.rows))
        file.addChunk(meta, pieces);
    });
    file.endGroup(group.rows);
  }
  const root = { name: 'root', num_children: columns.length };
  file.finish([root, ...writers.flatMap((writer) => writer.elements())]);
}
