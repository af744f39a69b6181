/**
 * A column chunk is a run of pages, each a Thrift header and a body. A dictionary may come first.
 * A data page's body is repetition levels, definition levels and the values that are not null.
 * Version 1 compresses all three and puts a length before each run of levels; version 2 has those
 * lengths in its header, and compresses only the values.
 */
import { crc32 } from 'node:zlib';
import type { CompressionCodec, Encoding } from 'hyparquet';
import { alpDecode } from 'hyparquet/src/alp.js';
import { Encodings, PageTypes } from 'hyparquet/src/constants.js';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';
import { byLibrary, ensureIntact, Unsupported } from '../../base/errors';
import { CELL_BYTES } from '../../wasm/constants';
import { Region, type Heap } from '../../wasm/memory';
import type { Leaf } from '../shapes';
import { unpackPage } from './codecs';

const WIDTHS: Record<string, number> = { INT32: 4, INT64: 8, INT96: 12, FLOAT: 4, DOUBLE: 8 };
const UNSOUND = "a page's values are unsound";

/** A leaf's part of one row group, in the heap. */
export interface ColumnChunk {
  start: number;
  end: number;
  codec: CompressionCodec;
  /** How many definition levels the footer's statistics count, or 0. */
  levels: number;
}

export interface Page {
  /** The number of its levels, and of the values among them. */
  count: number;
  present: number;
  /** Addresses: the levels as u32, and a cell for each value, with room for one for each level. */
  definitions: number;
  repetitions: number;
  cells: number;
}

/** Changes cells of stored values, in place, to what a reader wants. Once for a dictionary. */
export type Prepare = (cells: number, count: number, isDictionary: boolean) => void;

/** A Thrift struct, as the library decodes it. */
type Struct = Record<`field_${number}`, unknown>;

/** Required fields of a page's header, by their Thrift ids. Each is a size, a count or an enum. */
function numbersOf(struct: unknown, ...ids: number[]): number[] {
  const values = ids.map((id) => (struct as Struct | undefined)?.[`field_${id}`]) as number[];
  for (const value of values)
    ensureIntact(Number.isInteger(value) && value >= 0, "a page's header is unsound");
  return values;
}

function readerOf(bytes: Buffer): { view: DataView; offset: number } {
  return { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
}

/** Decodes a leaf's pages in the kernel. A page lasts until the next is asked for. */
export class PageReader {
  private readonly body = new Region(this.heap);
  private readonly definitions = new Region(this.heap);
  private readonly repetitions = new Region(this.heap);
  private readonly numbers = new Region(this.heap);
  private readonly rebuilt = new Region(this.heap);
  private readonly cells = new Region(this.heap);
  private readonly dictionary = new Region(this.heap);
  private readonly entryCells = new Region(this.heap);
  private entries = 0;
  /** The bytes of each value; 0 where they vary. */
  private readonly width: number;

  constructor(
    private readonly heap: Heap,
    private readonly leaf: Leaf,
    private readonly prepare: Prepare,
  ) {
    const { type = '', type_length: length = 0 } = leaf.element;
    this.width = type === 'FIXED_LEN_BYTE_ARRAY' ? length : (WIDTHS[type] ?? 0);
  }

  *pages({ start, end, codec, levels }: ColumnChunk): Generator<Page> {
    const { heap } = this;
    ensureIntact(
      !levels || levels === this.leaf.maxDefinition + 1,
      'its levels do not fit its schema',
    );
    this.entries = 0;
    for (let at = start; at < end;) {
      const reader = readerOf(heap.view(at, end - at));
      const header: Struct = byLibrary(() => deserializeTCompactProtocol(reader));
      const [kind, bytes, packed] = numbersOf(header, 1, 2, 3);
      const from = at + reader.offset;
      at = from + packed;
      ensureIntact(at <= end, 'a page runs past its column');
      if (typeof header.field_4 === 'number')
        ensureIntact(
          crc32(heap.view(from, packed)) === header.field_4 >>> 0,
          'a page fails its checksum',
        );

      const unpacked = (skipped: number, region: Region, isCompressed = true): [number, number] => {
        const isStored = codec === 'UNCOMPRESSED' || !isCompressed;
        ensureIntact(isStored ? bytes === packed : bytes >= skipped, "a page's sizes do not fit");
        if (isStored) return [from + skipped, at];
        const [to, length] = [region.reserve(bytes - skipped), bytes - skipped];
        if (length > 0) unpackPage(codec, heap, from + skipped, at, to, to + length);
        return [to, to + length];
      };
      if (PageTypes[kind] === 'DICTIONARY_PAGE') {
        this.readDictionary(header.field_7, ...unpacked(0, this.dictionary));
      } else if (PageTypes[kind] === 'DATA_PAGE') {
        yield this.firstVersion(header.field_5, ...unpacked(0, this.body));
      } else if (PageTypes[kind] === 'DATA_PAGE_V2') {
        const fields = numbersOf(header.field_8, 1, 2, 3, 4, 5, 6);
        const [count, nulls, , encoding, definedBytes, repeatedBytes] = fields;
        const [middle, last] = [from + repeatedBytes, from + repeatedBytes + definedBytes];
        ensureIntact(last <= at, "a page's levels run past it");
        const values = unpacked(
          last - from,
          this.body,
          (header.field_8 as Struct).field_7 !== false,
        );
        const page = this.page(count, [from, middle], [middle, last], Encodings[encoding], values);
        // Some writers put 0 for unknown, and they differ on what a null is in a nested column.
        const isCounted = nulls > 0 && this.leaf.maxDefinition <= 1 && !page.repetitions;
        ensureIntact(!isCounted || page.present + nulls === count, "a page's counts differ");
        yield page;
      }
    }
  }

  private readDictionary(fields: unknown, from: number, end: number): void {
    const [count] = numbersOf(fields, 1);
    const cells = this.entryCells.reserve(count * CELL_BYTES);
    this.plain(from, end, cells, count);
    this.prepare(cells, count, true);
    this.entries = count;
  }

  private firstVersion(fields: unknown, from: number, end: number): Page {
    const [count, ofValues, ofDefinitions, ofRepetitions] = numbersOf(fields, 1, 2, 3, 4);
    const levels = (most: number, encoding: number): [number, number] => {
      if (most === 0) return [from, from];
      if (Encodings[encoding] !== 'RLE') throw new Unsupported(`${Encodings[encoding]} levels`);
      return [from + 4, (from = this.endOfRuns(from, end))];
    };
    const repetitions = levels(this.leaf.maxRepetition, ofRepetitions);
    const definitions = levels(this.leaf.maxDefinition, ofDefinitions);
    return this.page(count, repetitions, definitions, Encodings[ofValues], [from, end]);
  }

  private page(
    count: number,
    repeated: [number, number],
    defined: [number, number],
    encoding: Encoding,
    [from, end]: [number, number],
  ): Page {
    const [{ leaf }, { calls }] = [this, this.heap];
    const levels = (most: number, runs: [number, number], region: Region): number =>
      most === 0 ? 0 : this.runs(...runs, 32 - Math.clz32(most), region, count);
    const repetitions = levels(leaf.maxRepetition, repeated, this.repetitions);
    const definitions = levels(leaf.maxDefinition, defined, this.definitions);
    const present = definitions ? calls.countLevel(definitions, count, leaf.maxDefinition) : count;
    const cells = this.cells.reserve(count * CELL_BYTES);
    const page = { count, present, definitions, repetitions, cells };
    if (present === 0) return page;

    if (encoding === 'PLAIN_DICTIONARY' || encoding === 'RLE_DICTIONARY') {
      const indexes = this.runs(from + 1, end, this.heap.memory[from], this.numbers, present);
      const { address } = this.entryCells;
      ensureIntact(calls.lookUpCells(indexes, present, address, this.entries, cells), UNSOUND);
    } else {
      this.values(encoding, from, end, cells, present);
      this.prepare(cells, present, false);
    }
    return page;
  }

  /** Where runs end that follow their length. */
  private endOfRuns(from: number, end: number): number {
    const last = from + 4 + this.heap.memory.readUInt32LE(from);
    ensureIntact(last <= end, "a page's levels or values run past it");
    return last;
  }

  private runs(from: number, end: number, bits: number, region: Region, count: number): number {
    const to = region.reserve(count * 4);
    ensureIntact(this.heap.calls.unpackRuns(from, end, bits, to, count), UNSOUND);
    return to;
  }

  private plain(from: number, end: number, cells: number, count: number): void {
    const { calls } = this.heap;
    const { type } = this.leaf.element;
    if (type === 'BYTE_ARRAY')
      return ensureIntact(calls.prefixedCells(from, end, cells, count), UNSOUND);
    const isBoolean = type === 'BOOLEAN';
    const bytes = isBoolean ? count / 8 : count * this.width;
    ensureIntact(this.width >= 0 && bytes <= end - from, UNSOUND);
    if (!isBoolean) return calls.fixedCells(from, this.width, this.width, cells, count);
    const bits = this.rebuilt.reserve(count * 4);
    calls.unpackBits(from, 1, bits, count);
    calls.fixedCells(bits, 4, 4, cells, count);
  }

  private values(
    encoding: Encoding,
    from: number,
    end: number,
    cells: number,
    count: number,
  ): void {
    const { heap, width } = this;
    const { calls } = heap;
    const { type = 'BYTE_ARRAY' } = this.leaf.element;
    const undelta = (to: number): number => {
      from = calls.undelta(from, end, to, count);
      ensureIntact(from !== 0, UNSOUND);
      return to;
    };
    const afterLengths = (): void => {
      undelta(cells);
      ensureIntact(calls.adjacentCells(from, end, cells, count), UNSOUND);
    };

    if (encoding === 'PLAIN') this.plain(from, end, cells, count);
    else if (encoding === 'RLE' && type === 'BOOLEAN') {
      const bits = this.runs(from + 4, this.endOfRuns(from, end), 1, this.numbers, count);
      calls.fixedCells(bits, 4, 4, cells, count);
    } else if (encoding === 'DELTA_BINARY_PACKED' && (type === 'INT32' || type === 'INT64')) {
      calls.fixedCells(undelta(this.numbers.reserve(count * 8)), 8, width, cells, count);
    } else if (encoding === 'DELTA_LENGTH_BYTE_ARRAY' && type === 'BYTE_ARRAY') afterLengths();
    else if (encoding === 'DELTA_BYTE_ARRAY' && type.endsWith('BYTE_ARRAY')) {
      const prefixes = undelta(this.numbers.reserve(count * 8));
      afterLengths();
      const bytes = calls.sumAlternate(prefixes, count) + calls.sumAlternate(cells + 4, count);
      ensureIntact(width === 0 || bytes === count * width, UNSOUND);
      ensureIntact(calls.addPrefixes(prefixes, cells, count, this.rebuilt.reserve(bytes)), UNSOUND);
    } else if (encoding === 'BYTE_STREAM_SPLIT' && width > 0) {
      ensureIntact(count * width === end - from, UNSOUND);
      calls.unsplit(from, width, count, this.rebuilt.reserve(count * width));
      calls.fixedCells(this.rebuilt.address, width, width, cells, count);
    } else if (encoding === 'ALP' && (type === 'FLOAT' || type === 'DOUBLE')) {
      const reader = readerOf(heap.view(from, end - from));
      const reals = byLibrary(() => alpDecode(reader, count, type)) as Float64Array;
      const address = this.rebuilt.hold(new Uint8Array(reals.buffer));
      this.plain(address, address + reals.byteLength, cells, count);
    } else throw new Unsupported(`the encoding ${encoding} for ${type}`);
  }
}
