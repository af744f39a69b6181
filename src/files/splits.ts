import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { CR, LF } from '../base/lines';
import { filesOf } from '../base/paths';
import { sum } from '../base/units';

export interface FileSplit {
  path: string;
  start: number;
  end: number;
}

export function bytesOf(path: string): number {
  return sum(filesOf(path).map((file) => statSync(file).size));
}

/** Where the line after the one at `offset` starts. */
function nextLineStart(fd: number, offset: number, size: number): number {
  const window = Buffer.allocUnsafe(65536);
  for (let at = offset; at < size; at += window.length - 1) {
    const bytes = window.subarray(0, readSync(fd, window, 0, window.length, at));
    const end = bytes
      .subarray(0, window.length - 1)
      .findIndex((byte) => byte === LF || byte === CR);
    if (end >= 0) return at + end + (bytes[end] === CR && bytes[end + 1] === LF ? 2 : 1);
  }
  return size;
}

/** Cuts local files into about `count` stretches of whole lines. No stretch spans two files. */
export function splitFiles(paths: string[], count: number): FileSplit[] {
  const files = paths.flatMap(filesOf).map((path) => ({ path, size: statSync(path).size }));
  const goal = sum(files.map(({ size }) => size)) / count;
  return files.flatMap(({ path, size }) => {
    const pieces = Math.max(1, Math.round(size / goal));
    const splits: FileSplit[] = [];
    const fd = openSync(path, 'r');
    for (let piece = 1, start = 0; start < size; piece++) {
      const end = nextLineStart(fd, Math.max(start, Math.floor((size * piece) / pieces)), size);
      splits.push({ path, start, end });
      start = end;
    }
    closeSync(fd);
    return splits;
  });
}
