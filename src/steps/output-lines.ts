import { fileChunks } from '../base/lines';
import { rowsAndAudits, type AuditRecord } from '../streaming/control';

function* chunksOf(files: string[]): Generator<Buffer> {
  for (const file of files) yield* fileChunks(file);
}

export function* rowChunks(files: string[]): Generator<Buffer> {
  for (const item of rowsAndAudits(chunksOf(files))) if (Buffer.isBuffer(item)) yield item;
}

export function* auditRecords(files: string[]): Generator<AuditRecord> {
  for (const item of rowsAndAudits(chunksOf(files))) if (!Buffer.isBuffer(item)) yield item;
}
