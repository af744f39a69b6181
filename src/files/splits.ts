/** Cutting files into splits, which tasks read apart. */
import { statSync } from 'node:fs';
import { MAX_LINE_BYTES, MIB } from '../base/limits';
import { filesOf } from '../base/paths';
import { readRange, type AsyncReadAt } from '../base/read';
import { sum } from '../base/units';
import { fileReader } from './open';

/** From `start` up to `end`: bytes of text, or row groups of Parquet. */
export interface Split {
  start: number;
  end: number;
}

/** `bytes` measures the work in it. */
export interface SizedSplit extends Split {
  bytes: number;
}

export interface FileSplit extends Split {
  path: string;
}

export interface Cutting {
  /** No cut falls before this byte. */
  from?: number;
  /** Finds the start of a record in some whole lines. Undefined asks for more lines; with `isAll`, there are none. */
  recordStart?: (lines: string, isAll: boolean) => number | undefined;
  /** The most to read for one cut. */
  widest?: number;
  /** Only LF ends a line. */
  keepsCr?: boolean;
}

/** The start of a record soon after `offset`, or undefined. */
async function cutAfter(
  read: AsyncReadAt,
  offset: number,
  { recordStart = () => 0, widest = 2 * MAX_LINE_BYTES, keepsCr }: Cutting,
): Promise<number | undefined> {
  for (let size = MIB / 16; ; size = Math.min(16 * size, widest)) {
    const bytes = await readRange(read, offset, offset + size);
    const isLast = bytes.length < size;
    const isAll = size === widest || isLast;
    // The file's last line may lack its end. A CR in last place may be half of a CRLF.
    const text = bytes.toString('latin1') + (isLast ? '\n' : '');
    const lines = /(?<=\n|\r(?!\n))[^]*(?:\n|\r(?=[^\n]))/.exec(
      keepsCr ? text.replaceAll('\r', ' ') : text,
    );
    const start = lines ? recordStart(lines[0], isAll) : undefined;
    if (lines && start !== undefined) return offset + lines.index + start;
    if (isAll) return undefined;
  }
}

/** Cuts a file of `bytes` into splits of whole records, each of about `goal` bytes. */
export async function cutFile(
  read: AsyncReadAt,
  bytes: number,
  goal: number,
  cutting: Cutting = {},
): Promise<Split[]> {
  const pieces = Math.round(bytes / goal);
  const splits: Split[] = [];
  let start = 0;
  for (let piece = 1; piece < pieces; piece++) {
    const offset = Math.max(Math.floor((bytes * piece) / pieces), start, cutting.from ?? 0);
    const end = await cutAfter(read, offset, cutting);
    if (end !== undefined && end < bytes) splits.push({ start, end: (start = end) });
  }
  return bytes === 0 ? [] : [...splits, { start, end: bytes }];
}

/** Cuts local files and folders into about `count` splits of whole lines. No split spans two files. */
export async function splitFiles(paths: string[], count: number): Promise<FileSplit[]> {
  const goal = sum(paths.map(bytesOf)) / count;
  const splits: FileSplit[] = [];
  for (const path of paths.flatMap(filesOf)) {
    for (const split of await cutFile(fileReader(path), bytesOf(path), goal))
      splits.push({ path, ...split });
  }
  return splits;
}

export function bytesOf(path: string): number {
  return sum(filesOf(path).map((file) => statSync(file).size));
}
