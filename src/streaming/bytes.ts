import { closeSync, openSync } from 'node:fs';
import { rangeReader, type Read } from '../base/lines';

/** A file that a task reads itself, at any place. */
export interface Bytes {
  /** Reads from `start` up to `end`, or to the file's own end if that comes first. */
  range(start: number, end: number): Read;
  close(): void;
}

/** `location` is a `Source`'s `data`. */
export function openBytes(location: string): Bytes {
  const fd = openSync(location, 'r');
  return { range: (start, end) => rangeReader(fd, start, end), close: () => closeSync(fd) };
}
