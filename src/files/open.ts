import { openLocal, type OpenFile, type ReadAt } from '../base/read';
import { remoteReader } from '../hadoop/blocking';
import { isUrl } from '../hadoop/protocol';

/** Opens a file for blocking reads: a path of this machine, or a URL that Hadoop knows. */
export function openFile(location: string): OpenFile {
  if (!isUrl(location)) return openLocal(location);
  return Object.assign(remoteReader(location), { [Symbol.dispose]: () => {} });
}

/** The same, for a reader that is kept for long: it holds no descriptor between reads. */
export function fileReader(location: string): ReadAt {
  return (target, position) => {
    using read = openFile(location);
    return read(target, position);
  };
}

const MOST_HELD = 32;
const held = new Map<ReadAt, OpenFile>();

function closeHeld(): void {
  for (const file of held.values()) file[Symbol.dispose]();
  held.clear();
}

/** The same for bursts of small reads: the file stays open until the event loop's next turn. */
export function burstReader(location: string): ReadAt {
  const open = (): OpenFile => {
    if (held.size === 0) setImmediate(closeHeld);
    if (held.size === MOST_HELD) closeHeld();
    const file = openFile(location);
    held.set(read, file);
    return file;
  };
  const read: ReadAt = (target, position) => (held.get(read) ?? open())(target, position);
  return read;
}
