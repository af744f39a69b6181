import { closeSync, openSync } from 'node:fs';
import { rangeReader, type Read } from '../base/lines';
import { isUrl } from '../hadoop/protocol';
import { remoteReader } from '../hadoop/blocking';

/** A file that a task reads itself, at any place. */
export interface Bytes {
  /** Reads from `start` up to `end`, or to the file's own end if that comes first. */
  range(start: number, end: number): Read;
  close(): void;
}

/** `location` is a path of this machine, or a URL that Hadoop knows. The client lists a URL first. */
export function openBytes(location: string): Bytes {
  if (isUrl(location))
    return { range: (start, end) => remoteReader(location, start, end), close: () => {} };
  const fd = openSync(location, 'r');
  return { range: (start, end) => rangeReader(fd, start, end), close: () => closeSync(fd) };
}
