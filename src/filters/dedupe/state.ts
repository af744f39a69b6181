/** `--state`: a growing filter in a file, which one run at a time may have. */
import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { ensure, located } from '../../base/errors';
import { openLocal } from '../../base/read';
import { replaceWhole } from '../../base/replace';
import { writeFile } from '../../base/writer';
import { shellWord } from '../../host/host';
import { claim, LOCK } from '../../host/lock';
import { decodeGrowing, encodeGrowing, type GrowingState } from '../../sets/growing/stored';

/** The file itself, so that two names for it share a lock, and a link stays a link. */
function targetOf(path: string): string {
  if (fs.existsSync(path)) return fs.realpathSync(path);
  const isLink = fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink();
  return isLink ? resolve(dirname(path), fs.readlinkSync(path)) : path;
}

export class StateFile {
  private readonly path: string;
  /** Holds the lock, and the next state until it is whole. */
  private readonly folder: string;

  constructor(readonly label: string) {
    this.path = targetOf(label);
    const stats = fs.statSync(this.path, { throwIfNoEntry: false });
    ensure(!stats || stats.isFile(), `${label} is not a file, and --state needs one`);
    this.folder = `${this.path}.lock`;
    const holder = claim(this.folder);
    ensure(
      holder === undefined,
      `${label} is in use by ${holder}; wait for that run to end, or name another --state. ` +
        `If it has ended, as on a host that is gone, clear its lock: rm -r ${shellWord(this.folder)}`,
    );
  }

  /** Undefined if there is no file yet, or an empty one, as `mktemp` leaves. */
  load(): GrowingState | undefined {
    const size = fs.statSync(this.path, { throwIfNoEntry: false })?.size;
    if (!size) return undefined;
    using read = openLocal(this.path);
    return located(this.label, () => decodeGrowing(size, read));
  }

  /** The earlier state stays until the new one is whole and on the disk. */
  save(grown: GrowingState): void {
    const write = (temporary: string): void =>
      writeFile(temporary, (out) => encodeGrowing(grown).forEach((part) => out.bytes(part)));
    replaceWhole(this.path, write, join(this.folder, 'next'));
  }

  /** Releases the lock. */
  [Symbol.dispose](): void {
    fs.rmSync(join(this.folder, LOCK), { force: true });
    try {
      fs.rmdirSync(this.folder);
    } catch {
      // The next run has claimed it already.
    }
  }
}
