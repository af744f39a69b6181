import { fileChunks } from '../base/lines';
import { rowsAndNotes, type AuditNote } from '../streaming/notes';

function* chunksOf(files: string[]): Generator<Buffer> {
  for (const file of files) yield* fileChunks(file);
}

export function* rowChunks(files: string[]): Generator<Buffer> {
  for (const item of rowsAndNotes(chunksOf(files))) if (Buffer.isBuffer(item)) yield item;
}

export function* auditNotes(files: string[]): Generator<AuditNote> {
  for (const item of rowsAndNotes(chunksOf(files))) if (!Buffer.isBuffer(item)) yield item;
}
