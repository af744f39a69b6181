import { fileChunks, LF } from '../base/lines';
import { AUDIT_BYTES, parseAuditNote, type AuditNote } from '../streaming/notes';

/** A step's output as stretches of rows, and the notes that stand between them. */
export function* rowsAndNotes(files: string[]): Generator<Buffer | AuditNote> {
  for (const file of files) {
    for (const chunk of fileChunks(file)) {
      let start = 0;
      for (let at = chunk.indexOf(AUDIT_BYTES); at >= 0; at = chunk.indexOf(AUDIT_BYTES, at + 1)) {
        if (at > 0 && chunk[at - 1] !== LF) continue;
        if (at > start) yield chunk.subarray(start, at);
        start = chunk.indexOf(LF, at) + 1;
        yield parseAuditNote(chunk.toString('utf8', at, start));
      }
      if (start < chunk.length) yield chunk.subarray(start);
    }
  }
}

export function* rowChunks(files: string[]): Generator<Buffer> {
  for (const item of rowsAndNotes(files)) if (Buffer.isBuffer(item)) yield item;
}

export function* auditNotes(files: string[]): Generator<AuditNote> {
  for (const item of rowsAndNotes(files)) if (!Buffer.isBuffer(item)) yield item;
}
