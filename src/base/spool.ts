import { randomBytes } from 'node:crypto';
import { closeSync, openSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { descriptorReaderAt } from './read';

/** Where a spool has some bytes. */
export interface ByteRange {
  start: number;
  length: number;
}

/** Bytes set aside for later: the first of them in memory, and the rest in a file without a name. */
export class Spool {
  private readonly held: Buffer;
  private fd: number | undefined;
  private length = 0;

  constructor(memoryBytes = 0) {
    this.held = Buffer.allocUnsafeSlow(memoryBytes);
  }

  add(bytes: Uint8Array): ByteRange {
    const start = this.length;
    this.length += bytes.length;
    if (this.length <= this.held.length) this.held.set(bytes, start);
    else {
      const fd = (this.fd ??= openNameless());
      for (let at = 0; at < bytes.length;) {
        at += writeSync(fd, bytes, at, bytes.length - at, start + at);
      }
    }
    return { start, length: bytes.length };
  }

  /** Copies a range to the start of `target`. */
  read({ start, length }: ByteRange, target: Buffer): Buffer {
    const end = start + length;
    if (this.fd !== undefined && end > this.held.length)
      return target.subarray(0, descriptorReaderAt(this.fd)(target.subarray(0, length), start));
    return target.subarray(0, this.held.copy(target, 0, start, end));
  }

  clear(): void {
    if (this.fd !== undefined) closeSync(this.fd);
    [this.fd, this.length] = [undefined, 0];
  }
}

/** A new temporary file, which is gone however the process ends. */
export function openNameless(): number {
  const path = join(tmpdir(), `bloomstream-spool-${randomBytes(6).toString('hex')}`);
  const fd = openSync(path, 'wx+', 0o600);
  rmSync(path);
  return fd;
}
