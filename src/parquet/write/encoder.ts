/** Makes Snappy-compressed pages of cells of escaped text, in the kernel. See src/parquet/read/pages.ts. */
import type { ColumnMetaData, Statistics } from 'hyparquet';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { serializeTCompactProtocol } from 'hyparquet-writer/src/thrift.js';
import { Encodings, PageTypes } from 'hyparquet/src/constants.js';
import { unescapeField } from '../../base/text';
import { range, sum } from '../../base/units';
import { BOOLEAN, CELL_BYTES, DICTIONARY_BITS, DOUBLE, INT32, INT64 } from '../../wasm/constants';
import { Heap, Region } from '../../wasm/memory';
import { MAGIC } from '../file';
import type { Leaf } from '../shapes';
import type { Storage } from './storage';

const MAX_ENTRIES = 2 ** (DICTIONARY_BITS - 1);
const RLE = Encodings.indexOf('RLE');

/** One leaf's part of a row group. The addresses are of cells, and of levels as u32. */
export interface LeafValues {
  leaf: Leaf;
  storage: Storage;
  count: number;
  present: number;
  cells: number;
  definitions: number;
  repetitions: number;
}

export interface EncodedChunk {
  pieces: Uint8Array[];
  /** Its offsets are as if it were the file's first. */
  meta: ColumnMetaData;
}

function varint(value: number): number[] {
  return value < 128 ? [value] : [(value & 127) | 128, ...varint(value >>> 7)];
}

function withLength(bytes: Uint8Array): Buffer {
  return Buffer.concat([new Uint8Array(Uint32Array.of(bytes.length).buffer), bytes]);
}

export class Encoder {
  readonly heap = new Heap();
  private readonly table = this.heap.allocate(8 * MAX_ENTRIES);
  private readonly entries = this.heap.allocate(CELL_BYTES * MAX_ENTRIES);
  private readonly levels = new Region(this.heap);
  private readonly indexes = new Region(this.heap);
  private readonly others = new Region(this.heap);
  private readonly stored = new Region(this.heap);
  private readonly body = new Region(this.heap);
  private readonly packed = new Region(this.heap);

  /** Room for a nested column's texts, their cells, and its two kinds of level. */
  readonly shredRegions = range(4).map(() => new Region(this.heap));

  /** Where `present` left its rows' definition levels. */
  get definitions(): number {
    return this.levels.address;
  }

  /** Drops the null cells, and returns how many are left. */
  present(cells: number, rows: number, emptyToo: boolean): number {
    return this.heap.calls.keepPresent(cells, rows, emptyToo, this.levels.reserve(rows * 4));
  }

  /** The types of the cells that are of the `accepted` ones, and the numbers of the others. */
  classify(
    cells: number,
    count: number,
    accepted: number,
    storeAs = INT32,
  ): { types: number; others: Uint32Array } {
    const { calls } = this.heap;
    const [to, others] = [this.stored.reserve(count * 8), this.others.reserve(count * 4)];
    const left = calls.parseCells(cells, count, accepted, storeAs, to, others);
    return { types: calls.parsedTypes(), others: this.heap.wordsAt(others, left) };
  }

  /** A cell's text, as a Latin-1 string. */
  textOf(cells: number, index: number): string {
    return unescapeField(this.heap.cell(cells, index).toString('latin1'));
  }

  chunk(values: LeafValues): EncodedChunk {
    const { leaf, storage, count, present, cells } = values;
    const { calls } = this.heap;
    const { type = 'BYTE_ARRAY' } = storage.element;
    const most = type === 'BOOLEAN' ? 0 : Math.min(present >> 1, MAX_ENTRIES);
    const indexes = this.indexes.reserve(present * 4);
    const entries = calls.findEntries(cells, present, most, this.table, this.entries, indexes);
    const plain = this.plain(storage, entries ? this.entries : cells, entries || present);
    const extremes = this.extremes(storage, plain);
    const stored = Buffer.from(plain);

    const levels = [
      [values.repetitions, leaf.maxRepetition],
      [values.definitions, leaf.maxDefinition],
    ].flatMap(([from, level]) => (level ? withLength(this.runs(from, count, level)) : []));
    const encoding = entries ? 'RLE_DICTIONARY' : 'PLAIN';
    const last = Math.max(entries - 1, 1);
    const body = entries
      ? [Buffer.of(32 - Math.clz32(last)), this.runs(indexes, present, last)]
      : [stored];
    const header = { field_1: count, field_2: Encodings.indexOf(encoding), field_3: RLE };
    const details = { field_5: { ...header, field_4: RLE } };
    const data = this.page('DATA_PAGE', details, [...levels, ...body]);
    const plainEntries = { field_7: { field_1: entries, field_2: Encodings.indexOf('PLAIN') } };
    const dictionary = entries ? this.page('DICTIONARY_PAGE', plainEntries, [stored]) : undefined;
    return {
      pieces: [...(dictionary?.pieces ?? []), ...data.pieces],
      meta: {
        type,
        encodings: [...new Set(['PLAIN', 'RLE', encoding] as const)],
        path_in_schema: leaf.path,
        codec: 'SNAPPY',
        num_values: BigInt(count),
        total_uncompressed_size: BigInt(data.bytes + (dictionary?.bytes ?? 0)),
        total_compressed_size: BigInt(data.packedBytes + (dictionary?.packedBytes ?? 0)),
        data_page_offset: BigInt(MAGIC.length + (dictionary?.packedBytes ?? 0)),
        dictionary_page_offset: dictionary && BigInt(MAGIC.length),
        statistics: { null_count: BigInt(count - present), ...extremes },
      },
    };
  }

  /** The cells in the PLAIN encoding, as a view of the heap. */
  private plain({ element, parsing }: Storage, cells: number, count: number): Buffer {
    const { heap, stored } = this;
    const { calls } = heap;
    if (!parsing) {
      const to = stored.reserve(calls.sumAlternate(cells + 4, count) + 4 * count);
      return heap.view(to, calls.storeTexts(cells, count, to) - to);
    }
    const { accepted, type, parse } = parsing;
    if (type === 0) {
      const parsed = Array.from({ length: count }, (_, i) => parse(this.textOf(cells, i)));
      const all = Buffer.concat(element.type === 'BYTE_ARRAY' ? parsed.map(withLength) : parsed);
      return heap.view(stored.hold(all), all.length);
    }
    const width = type === INT64 || type === DOUBLE ? 8 : 4;
    for (const index of this.classify(cells, count, accepted, type).others)
      heap.memory.set(parse(this.textOf(cells, index)), stored.address + index * width);
    if (type !== BOOLEAN) return heap.view(stored.address, count * width);
    const to = this.packed.reserve(count);
    return heap.view(to, calls.packBits(stored.address, count, 1, to) - to);
  }

  /** By these, a reader skips the row groups that a query cannot match. */
  private extremes({ element, parsing }: Storage, plain: Buffer): Statistics {
    const type = parsing?.type ?? 0;
    const { calls, memory } = this.heap;
    const { byteOffset: from, length } = plain;
    const isOrdered = parsing ? type !== 0 && type !== BOOLEAN : element.converted_type !== 'JSON';
    const hasNaN =
      type === DOUBLE && new Float64Array(memory.buffer, from, length / 8).includes(NaN);
    if (length === 0 || !isOrdered || hasNaN) return {};
    calls.findExtremes(from, from + length, type, this.table);
    const [least, greatest] = [...this.heap.wordsAt(this.table, 2)].map((at) => {
      if (type === INT32) return memory.readInt32LE(at);
      if (type === INT64) return memory.readBigInt64LE(at);
      if (type === DOUBLE) return memory.readDoubleLE(at);
      return Buffer.from(this.heap.view(at + 4, memory.readUInt32LE(at)));
    });
    // The format asks that a bound of zero take in both of its signs.
    const bound = <T>(value: T, zero: number): T | number =>
      type === DOUBLE && value === 0 ? zero : value;
    return { min_value: bound(least, -0), max_value: bound(greatest, 0) };
  }

  /** Some u32 of at most `most`, as one run: of a repeated value if it can be, and else packed. */
  private runs(from: number, count: number, most: number): Buffer {
    const { calls } = this.heap;
    if (most < 256 && calls.countLevel(from, count, most) === count)
      return Buffer.of(...varint(2 * count), most);
    const to = this.packed.reserve(4 * count + 32);
    const end = calls.packBits(from, count, 32 - Math.clz32(most), to);
    const header = Buffer.from(varint(2 * Math.ceil(count / 8) + 1));
    return Buffer.concat([header, this.heap.view(to, end - to)]);
  }

  private page(
    kind: 'DATA_PAGE' | 'DICTIONARY_PAGE',
    details: object,
    parts: Uint8Array[],
  ): { pieces: Uint8Array[]; bytes: number; packedBytes: number } {
    const { heap } = this;
    const bytes = sum(parts.map(({ length }) => length));
    const [from, to] = [this.body.reserve(bytes), this.packed.reserve(Math.ceil(bytes * 1.2) + 32)];
    let end = from;
    for (const part of parts) {
      heap.memory.set(part, end);
      end += part.length;
    }
    const packed = Buffer.from(heap.view(to, heap.calls.snappy(from, end, to, this.table) - to));
    const header = new ByteWriter();
    const sizes = { field_1: PageTypes.indexOf(kind), field_2: bytes, field_3: packed.length };
    serializeTCompactProtocol(header, { ...sizes, ...details });
    const pieces = [header.getBytes(), packed];
    return { pieces, bytes: header.offset + bytes, packedBytes: header.offset + packed.length };
  }
}
