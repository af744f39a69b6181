import wasm from '../../build/kernel.wasm';
import { viewOf } from '../base/native';
import { roundUp } from '../base/units';

const PAGE_BYTES = 65536;
/** Regions start on a cache line, and are followed by room for the kernel to read past them. */
const ALIGNMENT = 64;

/** What src/wasm/kernel exports. Arrays are passed by address; a list holds row numbers as u32. */
export interface KernelCalls {
  setRows(keyStarts: number, keyLengths: number, classIds: number, lineStarts: number): void;
  setFilter(
    scheme: number,
    bits: number,
    m: number,
    k: number,
    seeds: number,
    digests: number,
    digestBytes: number,
  ): void;
  digest(list: number, count: number): void;
  add(list: number, count: number): void;
  /** Lists in `passed` the rows that the filter may hold, and returns their number. */
  probe(list: number, count: number, passed: number): number;
  /** Writes the row's k bit positions as doubles. */
  positions(row: number, out: number): void;
  sample(list: number, count: number, share: number, seed: number, passed: number): number;
  setDialect(
    delimiter: number,
    quoting: number,
    width: number,
    keyColumn: number,
    classColumn: number,
    fieldStarts: number,
    classTable: number,
  ): void;
  setSuspects(keyName: number, nameBytes: number, commentByte: number): void;
  setKeyForm(form: number, integerBytes: number, mostDigits: number, room: number): void;
  /** Appends clean lines to the rows from `row` on, and returns the new number of rows. */
  scan(from: number, to: number, row: number, capacity: number): number;
  scannedTo(): number;
  scannedClass(): number;
  rememberClass(id: number): void;
  forgetClasses(): void;

  xxh64(bytes: number, length: number): bigint;
  /** These two return where their result ends. */
  escape(from: number, end: number, to: number): number;
  unescape(from: number, end: number, to: number): number;

  partitionKeys(list: number, count: number, pages: number, fills: number, marks: number): number;
  partitionedKeys(): number;
  unpackRecords(from: number, end: number, classes: number, known: number, to: number): number;
  sortEntries(entries: number, count: number, depth: number, spare: number, counts: number): number;
  takeLoneKeys(entry: number, end: number, keys: number, tallies: number): number;
  relabel(keys: number, count: number, labels: number): void;
  hasLabels(keys: number, count: number, labels: number): number;
  setShard(prefixBits: number, valueBits: number): void;
  solveBlock(
    keys: number,
    count: number,
    groups: number,
    codes: number,
    matrix: number,
    out: number,
  ): number;
  ask(
    keys: number,
    count: number,
    blocks: number,
    blockCount: number,
    labels: number,
    perLength: number,
    out: number,
  ): void;
  makeNonMembers(keys: number, count: number, seed: bigint): void;
}

let compiled: WebAssembly.Module | undefined;

/**
 * An instance of the kernel with a memory that never grows: views of it stay valid, and it reserves
 * no more address space than it was asked for. Pages cost nothing until they are touched.
 */
export class Kernel<Calls = KernelCalls> {
  readonly calls: Calls;
  readonly memory: Buffer<ArrayBuffer>;
  /** The first page is the kernel's own; see src/wasm/kernel/tile.ts. */
  private used = PAGE_BYTES;

  /** What a region of `bytes` takes up. */
  static footprint(bytes: number): number {
    return roundUp(bytes, ALIGNMENT) + 2 * ALIGNMENT;
  }

  constructor(bytes: number) {
    const pages = Math.ceil(bytes / PAGE_BYTES) + 1;
    const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
    compiled ??= new WebAssembly.Module(wasm);
    const { exports } = new WebAssembly.Instance(compiled, { env: { memory } });
    this.calls = exports as Calls;
    this.memory = viewOf(memory.buffer, 0, memory.buffer.byteLength);
  }

  /** A zeroed region. Its `byteOffset` is its address. */
  bytes(length: number): Buffer<ArrayBuffer> {
    const region = viewOf(this.memory.buffer, this.used, length);
    this.used += Kernel.footprint(length);
    return region;
  }

  words(length: number): Uint32Array {
    return new Uint32Array(this.memory.buffer, this.bytes(length * 4).byteOffset, length);
  }
}
