import { closeSync, openSync, readSync } from 'node:fs';

/** Visits each line after the header, as a range of a buffer that is reused. */
export function forEachRow(
  path: string,
  visit: (bytes: Buffer, start: number, end: number) => void,
): void {
  const file = openSync(path, 'r');
  const buffer = Buffer.allocUnsafe(1 << 20);
  let held = 0;
  let inHeader = true;
  try {
    for (let read; (read = readSync(file, buffer, held, buffer.length - held, null)) > 0;) {
      const filled = held + read;
      let start = 0;
      for (let at = held; at < filled; at++) {
        if (buffer[at] !== 10) continue;
        if (!inHeader) visit(buffer, start, at);
        inHeader = false;
        start = at + 1;
      }
      held = buffer.copy(buffer, 0, start, filled);
    }
    if (held > 0 && !inHeader) visit(buffer, 0, held);
  } finally {
    closeSync(file);
  }
}
