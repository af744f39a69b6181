import { readFileSync } from 'node:fs';
import { LF } from '../base/ascii';
import { eachLine, lineChunks } from '../base/lines';
import { descriptorReader, descriptorReaderAt, rangeReader, type Read } from '../base/read';
import { CONTROL } from '../base/text';
import { stdout } from '../base/writer';
import { isAuditLine } from './control';
import { MERGE_VARIABLE, RANGE_VARIABLE } from './protocol';
import { heartbeat } from './report';
import { mergeRuns, type MergeConfig } from './shuffle/merge';

function openStdin(): Read {
  const { [RANGE_VARIABLE]: range, [MERGE_VARIABLE]: merge } = process.env;
  if (merge) return mergeRuns(JSON.parse(readFileSync(merge, 'utf8')) as MergeConfig);
  const [start, end] = range?.split('-').map(Number) ?? [];
  return range ? rangeReader(descriptorReaderAt(0), start, end) : descriptorReader(0);
}

export function stdinReader(): Read {
  const read = openStdin();
  return (target) => {
    const count = read(target);
    heartbeat(count);
    return count;
  };
}

export function stdinChunks(): Iterable<Buffer> {
  return lineChunks(stdinReader(), { bytes: 65536 });
}

/** Stdin's chunks, and the start of its first row. Audit records before that row are passed on. */
export function peekStdin(): [start: string, chunks: Iterable<Buffer>] {
  const chunks = lineChunks(stdinReader(), { bytes: 65536 });
  function* from(first: Buffer): Generator<Buffer> {
    yield first;
    yield* chunks;
  }
  for (let next; !(next = chunks.next()).done;) {
    for (let rest = next.value; rest.length > 0; rest = rest.subarray(rest.indexOf(LF) + 1)) {
      const start = rest.toString('latin1', 0, 64);
      if (isAuditLine(start))
        stdout.line(withoutAddedTab(rest.toString('utf8', 0, rest.indexOf(LF))));
      else if (rest[0] !== LF) return [start, from(rest)];
    }
  }
  return ['', []];
}

/** What a reducer does with the lines of one key. */
export interface Group {
  /** Takes a line without its key. */
  add(rest: string): void;
  end?(): void;
}

/** Hadoop adds a tab to a line that is all key. Mappers end no such line with an empty field. */
export function withoutAddedTab(text: string): string {
  return text[text.length - 1] === '\t' ? text.slice(0, -1) : text;
}

/** Feeds sorted input to one group for each value of its first field. Control records pass straight through. */
export function eachGroup(start: (key: string) => Group): void {
  let key = '';
  let group: Group | undefined;
  eachLine(stdinChunks(), (line) => {
    const tab = line.indexOf('\t');
    const first = tab < 0 ? line : line.slice(0, tab);
    if (!group || first !== key) {
      if (first.startsWith(CONTROL)) return stdout.line(withoutAddedTab(line));
      group?.end?.();
      key = first;
      group = start(key);
    }
    group.add(line.slice(first.length + 1));
  });
  group?.end?.();
}
