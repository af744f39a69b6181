import { MAX_LINE_BYTES } from '../../base/limits';
import { LF, lineTooLong, readFully, TAB } from '../../base/lines';
import { escapeField, NULL } from '../../base/text';
import type { ParquetSplit } from '../rows/reader';
import { ParquetFile, type Column } from './file';

/** Writes a value as a tidy field, and returns where it ends. */
function writeField(buffer: Buffer, at: number, { values, render }: Column, row: number): number {
  const value = values[row];
  const text = value === null || value === undefined ? NULL : render(value);
  const start = at;
  if (text.length <= 32) {
    // Short plain text is the rule, and a call into Buffer costs more than copying it.
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code < 32 || code > 127 || code === 92) break;
      buffer[at++] = code;
    }
    if (at - start === text.length) return at;
  }
  return (
    start + buffer.write(value === null || value === undefined ? NULL : escapeField(text), start)
  );
}

/** Chosen columns of a run of row groups, as chunks of tidy lines: one line for each row. */
export async function* parquetChunks(
  { source, start, groups: { bytes, end } }: ParquetSplit,
  places: number[],
  buffer: Buffer,
  chunkBytes: number,
): AsyncGenerator<Buffer> {
  const range = (from: number, to: number): Buffer =>
    readFully(bytes.range(from, to), Buffer.allocUnsafeSlow(to - from));
  const file = await ParquetFile.open(source.parquet?.bytes ?? 0, range, source.label);
  let at = 0;
  for (let group = start; group < end; group++) {
    if (file.groupRows[group] === 0) continue;
    const columns = await file.readGroup(group, places);
    for (let row = 0; row < file.groupRows[group];) {
      [row, at] = fill(buffer, at, chunkBytes, columns, row);
      if (at < chunkBytes) continue;
      yield buffer.subarray(0, at);
      at = 0;
    }
  }
  if (at > 0) yield buffer.subarray(0, at);
}

function fill(
  buffer: Buffer,
  at: number,
  enough: number,
  columns: Column[],
  row: number,
): [number, number] {
  const rows = columns[0].values.length;
  for (; row < rows && at < enough; row++) {
    const start = at;
    for (let i = 0; i < columns.length; i++) {
      at = writeField(buffer, at, columns[i], row);
      if (at > MAX_LINE_BYTES) throw lineTooLong();
      buffer[at++] = TAB;
    }
    // A row of empty text would pass for a blank line, which is no row at all.
    if (buffer[start] <= 32 && buffer.toString('latin1', start, at).trim() === '') {
      at = start + buffer.write(NULL + '\t'.repeat(columns.length), start);
    }
    buffer[at - 1] = LF;
  }
  return [row, at];
}
