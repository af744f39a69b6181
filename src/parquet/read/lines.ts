/** Parquet's rows as lines of the internal format, with a field for each chosen column. */
import { ensureIntact } from '../../base/errors';
import { MAX_LINE_BYTES } from '../../base/limits';
import { lineTooLong } from '../../base/lines';
import type { AsyncReadAt, Chunks, ReadAt } from '../../base/read';
import { quote } from '../../base/text';
import { sum } from '../../base/units';
import type { Split } from '../../files/splits';
import type { Source } from '../../table/layout';
import type { ParquetField, ParquetSplit } from '../../table/reader';
import { CELL_BYTES } from '../../wasm/constants';
import { Heap, Region } from '../../wasm/memory';
import { valueTypeIn } from '../calendar';
import { decoding } from '../errors';
import { ParquetFile, startOf } from '../file';
import { isNested, isPlainBinary, shapeOf } from '../shapes';
import { BINARY_TEXT } from '../values';
import { FlatColumn, type Cells, type ColumnReader } from './flat';
import { NestedColumn } from './nested';
import type { ColumnChunk } from './pages';

export interface ColumnChoice {
  groups: number[];
  fields: ParquetField[];
  /** About how much text makes a chunk. */
  chunkBytes: number;
}

/** One column, and how far it has been read. */
class ColumnCursor {
  /** The cells that are decoded and not yet in a line. */
  ready: Cells = { address: 0, count: 0 };
  private readonly reader: ColumnReader;
  private readonly stored = new Region(this.heap);
  private rest: Iterator<Cells, undefined> = [].values();

  constructor(
    private readonly heap: Heap,
    private readonly file: ParquetFile,
    private readonly place: number,
    asText = false,
  ) {
    const tree = file.columns[place];
    const { element } = tree;

    this.reader = this.explaining(() => {
      if (isNested(element)) return new NestedColumn(heap, tree, file.calendar);
      const type =
        asText && isPlainBinary(element) ? BINARY_TEXT : valueTypeIn(element, file.calendar);
      return new FlatColumn(heap, shapeOf(tree).leaves[0], type);
    });
  }

  async open(group: number, read: AsyncReadAt): Promise<void> {
    const listed = this.explaining(() => this.file.chunks(group, this.place));
    const sizes = listed.map((chunk) => Number(chunk.total_compressed_size));
    let end = this.explaining(() => this.stored.reserve(sum(sizes)));
    const chunks: ColumnChunk[] = [];
    for (const [i, chunk] of listed.entries()) {
      const start = end;
      end += await read(this.heap.view(start, sizes[i]), startOf(chunk));
      const levels = chunk.size_statistics?.definition_level_histogram?.length ?? 0;
      chunks.push({ start, end, codec: chunk.codec, levels });
    }
    this.rest = this.reader.cells(chunks);
  }

  /** Makes some cells ready, where the row group has so many rows left. */
  refill(rowsLeft: number): void {
    this.explaining(() => {
      for (let next; this.ready.count === 0 && (next = this.rest.next().value);) this.ready = next;
      ensureIntact(this.ready.count <= rowsLeft, 'it has more values than rows');
      ensureIntact(this.ready.count > 0 || rowsLeft === 0, 'it has fewer values than rows');
    });
  }

  pass(rows: number): void {
    this.ready.address += rows * CELL_BYTES;
    this.ready.count -= rows;
  }

  private explaining<T>(work: () => T): T {
    const { label, columns } = this.file;
    return decoding(`${label}, column ${quote(columns[this.place].element.name)},`, work);
  }
}

/** Fresh memory costs a fault for each page, so a task's splits hand theirs on. */
const idleHeaps: Heap[] = [];

/** Chunks of whole lines. Each lasts until the next is asked for. */
export async function* linesOf(
  file: ParquetFile,
  read: AsyncReadAt,
  { groups, fields: chosen, chunkBytes }: ColumnChoice,
): AsyncGenerator<Buffer> {
  const heap = idleHeaps.pop() ?? new Heap();
  try {
    const distinct = new Map<string, ColumnCursor>();
    const fields = chosen.map(({ place, asText = false }) => {
      const cursor =
        distinct.get(`${place} ${asText}`) ?? new ColumnCursor(heap, file, place, asText);
      distinct.set(`${place} ${asText}`, cursor);
      return cursor;
    });
    const cursors = [...distinct.values()];
    const columns = heap.allocate(fields.length * 4);
    const text = new Region(heap);
    let [capacity, filled] = [Math.min(chunkBytes, MAX_LINE_BYTES), 0];

    for (const group of groups.filter((each) => file.groupRows[each] > 0)) {
      for (const cursor of cursors) await cursor.open(group, read);
      for (let left = file.groupRows[group]; ;) {
        for (const cursor of cursors) cursor.refill(left);
        if (left === 0) break;
        const ready = cursors.reduce((least, each) => Math.min(least, each.ready.count), left);
        const start = text.reserve(capacity);
        heap.wordsAt(columns, fields.length).set(fields.map((field) => field.ready.address));
        const [to, limit] = [start + filled, start + capacity];
        const rows = heap.calls.interleaveCells(columns, fields.length, ready, to, limit);
        filled = heap.calls.interleavedTo() - start;
        for (const cursor of cursors) cursor.pass(rows);
        left -= rows;
        if (rows === ready) continue;

        if (filled > 0) yield heap.view(start, filled);
        else if (capacity < MAX_LINE_BYTES) capacity = Math.min(2 * capacity, MAX_LINE_BYTES);
        else throw lineTooLong();
        filled = 0;
      }
    }
    if (filled > 0) yield heap.view(text.address, filled);
  } finally {
    heap.clear();
    idleHeaps.push(heap);
  }
}

/** The file of the latest split, which is most often that of the next one too. */
let latest: { source: Source; file: ParquetFile } | undefined;

export function parquetSplit(source: Source, read: ReadAt, { start, end }: Split): ParquetSplit {
  async function* lines(fields: ParquetField[], buffer: Buffer, chunkBytes: number): Chunks {
    const { label, parquet: { bytes = 0 } = {} } = source;
    if (latest?.source !== source)
      latest = { source, file: await ParquetFile.open(bytes, read, label) };
    const { file } = latest;

    const groups = [...file.groupRows.keys()].slice(start, end);
    for await (const chunk of linesOf(file, read, { groups, fields, chunkBytes }))
      yield buffer.subarray(0, chunk.copy(buffer));
  }
  return { source, start, lines };
}
