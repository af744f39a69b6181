import { descriptorReader, eachLine, lineChunks, rangeReader, type Read } from '../base/lines';
import { stdout } from '../base/writer';
import { NOTE } from '../base/text';
import { RANGE_VARIABLE } from './protocol';
import { heartbeat } from './report';

export function stdinReader(): Read {
  const range = process.env[RANGE_VARIABLE]?.split('-').map(Number);
  const read = range ? rangeReader(0, range[0], range[1]) : descriptorReader(0);
  return (target) => {
    const count = read(target);
    heartbeat(count);
    return count;
  };
}

export function stdinChunks(): Iterable<Buffer> {
  return lineChunks(stdinReader(), { bytes: 65536 });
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

/** Feeds sorted input to one group for each value of its first field. Notes pass straight through. */
export function eachGroup(start: (key: string) => Group): void {
  let key = '';
  let group: Group | undefined;
  eachLine(stdinChunks(), (line) => {
    const tab = line.indexOf('\t');
    const first = tab < 0 ? line : line.slice(0, tab);
    if (!group || first !== key) {
      if (first.startsWith(NOTE)) return stdout.line(withoutAddedTab(line));
      group?.end?.();
      key = first;
      group = start(key);
    }
    group.add(line.slice(first.length + 1));
  });
  group?.end?.();
}
