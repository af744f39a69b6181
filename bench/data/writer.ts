import { closeSync, fsyncSync, openSync, writeFileSync } from 'node:fs';

const FLUSH_AT = 1 << 20;
const LONGEST_ROW = 1 << 12;

/** Writes rows of ASCII without making a string of each, which would take most of the time. */
export class RowWriter {
  private readonly file: number;
  private readonly buffer = Buffer.allocUnsafe(FLUSH_AT + LONGEST_ROW);
  private length = 0;

  constructor(path: string, header?: string) {
    this.file = openSync(path, 'w');
    if (header) this.text(header).endRow();
  }

  text(ascii: string): this {
    for (let i = 0; i < ascii.length; i++) this.buffer[this.length++] = ascii.charCodeAt(i);
    return this;
  }

  bytes(source: Uint8Array, start: number, end: number): this {
    for (let i = start; i < end; i++) this.buffer[this.length++] = source[i] ?? 0;
    return this;
  }

  /** A whole number below 2^31, padded with zeros to `width`. */
  integer(value: number, width = 1): this {
    let digits = 1;
    for (let bound = 10; bound <= value; bound *= 10) digits++;
    const start = this.length;
    this.length += Math.max(digits, width);
    for (let at = this.length - 1, rest = value | 0; at >= start; at--) {
      this.buffer[at] = 48 + (rest % 10);
      rest = (rest / 10) | 0;
    }
    return this;
  }

  /** 75 is written as 7.5. */
  tenths(value: number): this {
    const whole = Math.floor(value / 10);
    return this.integer(whole)
      .text('.')
      .integer(value % 10);
  }

  /** An IMDb identifier, such as tt0000417. */
  id(prefix: 'tt' | 'nm', value: number): this {
    return this.text(prefix).integer(value, 7);
  }

  endRow(): void {
    this.buffer[this.length++] = 10;
    if (this.length >= FLUSH_AT) this.flush();
  }

  /** Waits for the disk, so that no timed run shares it with this file. */
  close(): void {
    this.flush();
    fsyncSync(this.file);
    closeSync(this.file);
  }

  private flush(): void {
    writeFileSync(this.file, this.buffer.subarray(0, this.length));
    this.length = 0;
  }
}
