/**
 * Audit records are the control records that tell the client what became of the user's rows. They travel
 * in a mapper's output, so an attempt that fails or runs twice leaves none behind. Reducers pass them on.
 */
import { isUtf8 } from 'node:buffer';
import { BACKSLASH, LF } from '../base/ascii';
import { fileChunks } from '../base/lines';
import { CONTROL } from '../base/text';

const AUDIT = `${CONTROL}audit\t`;

/** A split is known by its source and its start. */
interface Place {
  id: number;
  start: number;
}

/** A mapper knows a line's number only within its split; the client adds the splits before it. */
export type AuditRecord =
  | (Place & { line: number; reason: string; row: string })
  | (Place & { lines: number; rows: number });

export function auditLine(record: AuditRecord): string {
  return AUDIT + JSON.stringify(record);
}

export function isAuditLine(line: string): boolean {
  return line.startsWith(AUDIT);
}

/** The search stops at each place of its first byte, and `#` is far rarer than a backslash. */
const AUDIT_TAIL = Buffer.from(AUDIT.slice(1));

/** A step's output as runs of rows, and the audit records that stand between them. */
export function* rowsAndAudits(chunks: Iterable<Buffer>): Generator<Buffer | AuditRecord> {
  for (const chunk of chunks) {
    let start = 0;
    for (let at = -1; (at = chunk.indexOf(AUDIT_TAIL, at + 2) - 1) >= 0;) {
      if (chunk[at] !== BACKSLASH || (at > 0 && chunk[at - 1] !== LF)) continue;
      if (at > start) yield chunk.subarray(start, at);
      start = chunk.indexOf(LF, at) + 1;
      yield JSON.parse(chunk.toString('utf8', at + AUDIT.length, start)) as AuditRecord;
    }
    if (start < chunk.length) yield chunk.subarray(start);
  }
}

/** A row as text that loses nothing: in a row that is not UTF-8, other bytes are shown as `\xE9`. */
export function rowText(row: Buffer): string {
  if (isUtf8(row)) return row.toString();
  const hex = (byte: string): string => '\\x' + byte.charCodeAt(0).toString(16).toUpperCase();
  return row.toString('latin1').replace(/[\x80-\xff]/g, hex);
}

function* itemsOf(files: string[]): Generator<Buffer | AuditRecord> {
  for (const file of files) yield* rowsAndAudits(fileChunks(file));
}

export function* rowChunks(files: string[]): Generator<Buffer> {
  for (const item of itemsOf(files)) if (Buffer.isBuffer(item)) yield item;
}

export function* auditRecords(files: string[]): Generator<AuditRecord> {
  for (const item of itemsOf(files)) if (!Buffer.isBuffer(item)) yield item;
}
