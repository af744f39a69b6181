import { footprint, Kernel } from './memory';

const SLICE_BYTES = 65536;
let shared: [Kernel, slice: Buffer] | undefined;

/** Copying a chunk to the kernel and counting there takes a third of the time of a loop here. */
export function countLines(chunk: Buffer): number {
  if (!shared) {
    const kernel = new Kernel(footprint(SLICE_BYTES));
    shared = [kernel, kernel.bytes(SLICE_BYTES)];
  }
  const [{ calls }, slice] = shared;
  let lines = 0;
  for (let at = 0; at < chunk.length; at += SLICE_BYTES)
    lines += calls.countLineEnds(slice.byteOffset, slice.byteOffset + chunk.copy(slice, 0, at));
  return lines;
}
