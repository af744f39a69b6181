/** `--state`: a growing filter in a file, which one run at a time may have. */
import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { ensure, withPlace } from '../../base/errors';
import { rangeReader, readFully } from '../../base/lines';
import { writeFully } from '../../base/writer';
import { claim, LOCK } from '../../steps/lock';
import { decodeGrown, encodeGrown, type Grown } from '../../sets/growing/stored';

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
      `${label} is in use by ${holder}; wait for that run to end, or name another --state`,
    );
  }

  /** Undefined if there is no file yet, or an empty one, as `mktemp` leaves. */
  load(): Grown | undefined {
    const size = fs.statSync(this.path, { throwIfNoEntry: false })?.size;
    if (!size) return undefined;
    const fd = fs.openSync(this.path, 'r');
    try {
      return decodeGrown(size, ({ buffer, byteOffset, length }, start) =>
        readFully(rangeReader(fd, start, size), Buffer.from(buffer, byteOffset, length)),
      );
    } catch (error) {
      throw withPlace(error, this.label);
    } finally {
      fs.closeSync(fd);
    }
  }

  /** The earlier state stays until the new one is whole and on the disk. */
  save(grown: Grown): void {
    const draft = join(this.folder, 'draft');
    const fd = fs.openSync(draft, 'w');
    try {
      if (fs.existsSync(this.path)) fs.fchmodSync(fd, fs.statSync(this.path).mode);
      for (const part of encodeGrown(grown)) writeFully(fd, part);
      fs.fsyncSync(fd);
      fs.renameSync(draft, this.path);
    } finally {
      fs.closeSync(fd);
      fs.rmSync(draft, { force: true });
    }
  }

  release(): void {
    fs.rmSync(join(this.folder, LOCK), { force: true });
    try {
      fs.rmdirSync(this.folder);
    } catch {
      // The next run has claimed it already.
    }
  }
}
