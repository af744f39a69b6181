/** Instances of the kernel, and their memory. CONTRIBUTING.md has the rules. */
import type { instantiate as declared } from '../../build/kernel';
import { ensure, fail } from '../base/errors';
import { MIB } from '../base/limits';
import { viewOf } from '../base/native';
import { formatBytes, roundUp, sum } from '../base/units';
import { CELL_BYTES } from './constants';
import { kernelModule } from './module';

/** The kernel's functions, as its compiler declares them. Each is documented where it is written. */
export type Calls = Omit<Awaited<ReturnType<typeof declared>>, 'memory'>;

const PAGE_BYTES = 65536;
/** Blocks start on a cache line, and are followed by a margin that the kernel may read and write. */
const ALIGNMENT = 64;
/** Addresses come back from the kernel as signed numbers. */
const MAX_HEAP_BYTES = 2047 * MIB;

function reserve(pages: number): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch (error) {
    if ((error as Error).name !== 'RangeError') throw error;
    fail(
      `there is no address space for ${formatBytes(pages * PAGE_BYTES)} of memory; ` +
        'under `ulimit -v`, raise the limit, or start Node with --disable-wasm-trap-handler',
    );
  }
}

function instantiate(bytes: number): [Calls, Buffer<ArrayBuffer>] {
  const pages = Math.ceil(bytes / PAGE_BYTES) + 1;
  const [compiled, memory] = [kernelModule(), reserve(pages)];
  const { exports } = new WebAssembly.Instance(compiled, { env: { memory } });
  return [exports as Calls, viewOf(memory.buffer, 0, memory.buffer.byteLength)];
}

/** The bytes of memory that blocks of these sizes take. */
export function footprint(...sizes: number[]): number {
  return sum(sizes.map((bytes) => roundUp(bytes, ALIGNMENT) + 2 * ALIGNMENT));
}

/**
 * An instance with a memory that never grows: views of it stay valid, and it reserves no more address
 * space than it was asked for. Pages cost nothing until they are touched.
 */
export class Kernel {
  calls: Calls;
  memory: Buffer<ArrayBuffer>;
  /** The first page is the kernel's own; see src/wasm/kernel/tile.ts. */
  protected used = PAGE_BYTES;

  constructor(bytes: number) {
    [this.calls, this.memory] = instantiate(bytes);
  }

  /** The address of a new block. */
  allocate(bytes: number): number {
    const [address, end] = [this.used, this.used + footprint(bytes)];
    if (end > this.memory.length) this.outgrow(end);
    this.used = end;
    return address;
  }

  /** A new block of zeros. Its `byteOffset` is its address. */
  bytes(length: number): Buffer<ArrayBuffer> {
    return this.view(this.allocate(length), length);
  }

  words(length: number): Uint32Array {
    return this.wordsAt(this.allocate(4 * length), length);
  }

  doubles(length: number): Float64Array {
    return new Float64Array(this.memory.buffer, this.allocate(8 * length), length);
  }

  view(address: number, length: number): Buffer<ArrayBuffer> {
    return viewOf(this.memory.buffer, address, length);
  }

  wordsAt(address: number, length: number): Uint32Array {
    return new Uint32Array(this.memory.buffer, address, length);
  }

  protected outgrow(end: number): void {
    throw new RangeError(`a kernel of ${this.memory.length} bytes was asked for ${end}`);
  }
}

type AnyCalls = Record<string, (...args: unknown[]) => unknown>;

/**
 * A kernel for work whose size shows only as it goes. When it is full, it moves to a larger instance:
 * addresses stay valid, and views do not. A memory that could grow in place would reserve gigabytes of
 * address space, for which YARN kills a task.
 */
export class Heap extends Kernel {
  private current = this.calls as unknown as AnyCalls;

  constructor() {
    super(32 * MIB);
    // Working out an argument may move the heap, so each call looks its instance up last.
    const forward = (name: string) => [name, (...args: unknown[]) => this.current[name](...args)];
    this.calls = Object.fromEntries(Object.keys(this.current).map(forward)) as Calls;
  }

  /** Frees every block. */
  clear(): void {
    this.used = PAGE_BYTES;
  }

  /** The bytes of one of a run of cells. */
  cell(cells: number, index: number): Buffer {
    const at = cells + index * CELL_BYTES;
    return this.view(this.memory.readUInt32LE(at), this.memory.readUInt32LE(at + 4));
  }

  setCell(cells: number, index: number, address: number, length: number): void {
    this.memory.writeUInt32LE(address, cells + index * CELL_BYTES);
    this.memory.writeUInt32LE(length, cells + index * CELL_BYTES + 4);
  }

  protected override outgrow(end: number): void {
    const limit = formatBytes(MAX_HEAP_BYTES);
    ensure(end <= MAX_HEAP_BYTES, `a row group or a window needs more than the limit of ${limit}`);
    const [calls, memory] = instantiate(Math.min(2 * end, MAX_HEAP_BYTES));
    this.memory.copy(memory, 0, 0, this.used);
    [this.current, this.memory] = [calls as unknown as AnyCalls, memory];
  }
}

/** A block of a heap that is used again and again, and grows as it must. */
export class Region {
  address = 0;
  private capacity = -1;

  constructor(private readonly heap: Heap) {}

  /** The address of at least so many bytes. What it held may be lost. */
  reserve(bytes: number): number {
    if (bytes > this.capacity) {
      this.capacity = Math.max(bytes, Math.ceil(this.capacity * 1.5));
      this.address = this.heap.allocate(this.capacity);
    }
    return this.address;
  }

  /** Holds these bytes from now on, and returns their address. */
  hold(bytes: Uint8Array): number {
    this.heap.view(this.reserve(bytes.length), bytes.length).set(bytes);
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
