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
