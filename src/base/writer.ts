import { closeSync, openSync, writeSync } from 'node:fs';
import { LF } from './ascii';
import { yielding } from './interrupt';
import { openDescriptor, whenReady, type Chunks } from './read';

const FLUSH_AT = 65536;
const SHORT_LINE = 96;
const LINE_END = Uint8Array.of(LF);

export function writeFully(fd: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length;) at += whenReady(() => writeSync(fd, bytes, at));
}

/** Buffered, blocking output: a slow reader slows the writer, and nothing piles up in memory. */
export class Writer {
  /** What waits to be written: first these bytes, then this text. */
  private held = 0;
  private readonly buffer = Buffer.allocUnsafeSlow(FLUSH_AT);
  private text = '';

  /** Where bytes go in the end. The local shuffle puts itself in the place of a mapper's stdout. */
  write = (bytes: Uint8Array): void => writeFully(this.fd, bytes);

  constructor(private readonly fd: number) {}

  static create(path: string, flags = 'w'): Writer {
    return new Writer(openSync(path, flags));
  }

  line(text: string): void {
    this.text += text + '\n';
    if (this.text.length >= FLUSH_AT) this.flush();
  }

  bytes(bytes: Uint8Array): void {
    if (this.text !== '' || this.held + bytes.length > FLUSH_AT) this.flush();
    if (bytes.length > FLUSH_AT) return this.write(bytes);
    this.buffer.set(bytes, this.held);
    this.held += bytes.length;
  }

  byteLine(bytes: Uint8Array): void {
    this.bytes(bytes);
    this.bytes(LINE_END);
  }

  /** Copies the line that starts at `from`, with its end. Most are too short to be worth a call into Buffer. */
  lineFrom(lines: Buffer, from: number): void {
    if (this.text !== '' || this.held + SHORT_LINE > FLUSH_AT) this.flush();
    const { buffer } = this;
    let to = this.held;
    for (const end = from + SHORT_LINE; from < end;) {
      if ((buffer[to++] = lines[from++]) === LF) return void (this.held = to);
    }
    this.held = to;
    this.bytes(lines.subarray(from, lines.indexOf(LF, from) + 1));
  }

  flush(): void {
    const [bytes, text] = [this.buffer.subarray(0, this.held), Buffer.from(this.text)];
    [this.held, this.text] = [0, ''];
    this.write(bytes);
    this.write(text);
  }

  [Symbol.dispose](): void {
    this.flush();
    closeSync(this.fd);
  }
}

export const stdout = new Writer(1);

/** Creates `path`, lets `fill` write it, and closes it. */
export function writeFile(path: string, fill: (writer: Writer) => void, flags?: string): void {
  using writer = Writer.create(path, flags);
  fill(writer);
}

/** Each chunk is written before the next is asked for, so it need last no longer. */
export async function saveStream(
  chunks: Iterable<Buffer> | Chunks,
  target: string,
  signal?: AbortSignal,
): Promise<void> {
  using file = openDescriptor(target, 'w');
  for await (const chunk of signal ? yielding(chunks, signal) : chunks) writeFully(file.fd, chunk);
}
