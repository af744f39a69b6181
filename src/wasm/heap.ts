import { ensure } from '../base/errors';
import { Kernel } from './memory';
import { MIB } from '../base/limits';
import { formatBytes } from '../base/units';
import { CELL_BYTES, type ParquetCalls } from '../parquet/calls';

const FIRST_BYTES = 32 * MIB;
/** Addresses come back from the kernel as signed numbers. */
const MAX_BYTES = 2047 * MIB;

type Calls = Record<string, (...args: unknown[]) => unknown>;

/**
 * Kernel memory for work whose size shows only as it goes. When it runs out, all moves to a larger
 * kernel: addresses stay valid, and views do not. A memory that could grow in place would reserve
 * gigabytes of address space, for which YARN kills a task.
 */
export class Heap {
  /** Each call goes to the kernel of that moment, even if working out an argument replaced it. */
  readonly calls: ParquetCalls;
  private kernel = new Kernel<Calls>(FIRST_BYTES);
  private readonly start = this.kernel.bytes(0).byteOffset;
  private used = this.start;

  constructor() {
    const forwarded = Object.keys(this.kernel.calls).map((name) => [
      name,
      (...args: unknown[]) => this.kernel.calls[name](...args),
    ]);
    this.calls = Object.fromEntries(forwarded) as ParquetCalls;
  }

  get memory(): Buffer {
    return this.kernel.memory;
  }

  /** The address of so many bytes, which hold anything. */
  allot(bytes: number): number {
    const address = this.used;
    const end = address + Kernel.footprint(bytes);
    ensure(
      bytes >= 0 && end <= MAX_BYTES,
      `a row group or a window needs more than the limit of ${formatBytes(MAX_BYTES)}`,
    );
    if (end > this.memory.length) {
      const larger = new Kernel<Calls>(Math.min(2 * end, MAX_BYTES));
      this.memory.copy(larger.memory, 0, 0, address);
      this.kernel = larger;
    }
    this.used = end;
    return address;
  }

  /** Takes back all that was allotted. */
  clear(): void {
    this.used = this.start;
  }

  bytes(address: number, length: number): Buffer {
    return this.memory.subarray(address, address + length);
  }

  words(address: number, length: number): Uint32Array {
    return new Uint32Array(this.memory.buffer, address, length);
  }

  /** The bytes of one of a run of cells. */
  cell(cells: number, index: number): Buffer {
    const { memory } = this;
    const at = cells + index * CELL_BYTES;
    return this.bytes(memory.readUInt32LE(at), memory.readUInt32LE(at + 4));
  }

  setCell(cells: number, index: number, address: number, length: number): void {
    this.memory.writeUInt32LE(address, cells + index * CELL_BYTES);
    this.memory.writeUInt32LE(length, cells + index * CELL_BYTES + 4);
  }
}

/** A part of a heap that is used again and again. */
export class Region {
  address = 0;
  private capacity = -1;

  constructor(private readonly heap: Heap) {}

  /** The address of at least so many bytes. What it held may be lost. */
  room(bytes: number): number {
    if (bytes > this.capacity) {
      this.capacity = Math.max(bytes, Math.ceil(this.capacity * 1.5));
      this.address = this.heap.allot(this.capacity);
    }
    return this.address;
  }

  /** Holds these bytes from now on, and returns their address. */
  hold(bytes: Uint8Array): number {
    this.heap.bytes(this.room(bytes.length), bytes.length).set(bytes);
    return this.address;
  }

  /** Holds these texts, of one byte a character, and points a cell at each. */
  holdTexts(texts: string[], cells: number, indexes?: ArrayLike<number>): void {
    let address = this.hold(Buffer.from(texts.join(''), 'latin1'));
    texts.forEach(({ length }, i) => {
      this.heap.setCell(cells, indexes?.[i] ?? i, address, length);
      address += length;
    });
  }
}
