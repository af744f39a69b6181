import { closeSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { CR, LF } from '../base/lines';
import { sum } from '../base/units';

export interface FileSplit {
  path: string;
  start: number;
  end: number;
}

/** Hadoop passes over files whose names start so. */
export function isHidden(name: string): boolean {
  return /^[_.]/.test(name);
}

/** The file itself, or the files of a folder. */
export function filesOf(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .filter((name) => !isHidden(name))
    .sort()
    .map((name) => join(path, name));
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
