/**
 * A large dataset of which each task needs only the lines with some first fields. Its side file is either
 * the dataset itself, or an index of it: one control record for each run of lines with one first field.
 */
import { TAB } from '../base/ascii';
import { MIB } from '../base/limits';
import { byteLines, fileChunks, lineChunks } from '../base/lines';
import { rangeReader } from '../base/read';
import { CONTROL } from '../base/text';
import { openFile } from '../files/open';
import type { FileSplit, Split } from '../files/splits';

const POINTER = `${CONTROL}run\t`;

/** Bytes of a file, whose lines all have this first field. */
export interface KeyRun extends Split {
  key: string;
}

export function pointerLine(run: KeyRun, path: string): string {
  return POINTER + JSON.stringify({ ...run, path });
}

/** The runs of a file's rows, and those to which it points. */
export function* runsIn(chunks: Iterable<Buffer>): Generator<KeyRun & { path?: string }> {
  let run: KeyRun | undefined;
  let at = 0;
  for (const line of byteLines(chunks)) {
    const key = line.toString('latin1', 0, line.indexOf(TAB));
    if (run && run.key !== key) yield run;
    if (key.startsWith(CONTROL)) run = undefined;
    else if (run?.key !== key) run = { key, start: at, end: at };
    at += line.length + 1;
    if (run) run.end = at;
    else if (`${key}\t` === POINTER)
      yield JSON.parse(line.toString('utf8', POINTER.length)) as KeyRun;
  }
  if (run) yield run;
}

export class IndexedLines {
  private readonly runs = new Map<string, FileSplit[]>();

  constructor(sideFile: string) {
    for (const { key, start, end, path = sideFile } of runsIn(fileChunks(sideFile))) {
      const run = { path, start, end };
      if (!this.runs.get(key)?.push(run)) this.runs.set(key, [run]);
    }
  }

  /** What follows the first field, in each line that has this one. */
  *valuesOf(key: string): Generator<Buffer> {
    for (const { path, start, end } of this.runs.get(key) ?? []) {
      using read = openFile(path);
      const chunks = lineChunks(rangeReader(read, start, end), {
        bytes: Math.min(end - start, MIB),
      });
      for (const line of byteLines(chunks)) yield line.subarray(key.length + 1);
    }
  }
}
