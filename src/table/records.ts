import { Kernel } from '../wasm/memory';
import { CHUNK_BUFFER_BYTES } from '../base/lines';
import type { Dialect } from './layout';

/** What src/wasm/kernel/quotes exports. */
interface QuoteCalls {
  foldRecords(
    start: number,
    end: number,
    delimiter: number,
    escape: number,
    comment: number,
    commentBytes: number,
  ): number;
  foldedLines(): number;
}

const MAX_COMMENT_BYTES = 1024;
const QUOTE = 34;

let room: { calls: QuoteCalls; text: Buffer; comment: Buffer } | undefined;

function openRoom(): NonNullable<typeof room> {
  const kernel = new Kernel<QuoteCalls>(CHUNK_BUFFER_BYTES + MAX_COMMENT_BYTES + 1024);
  return {
    calls: kernel.calls,
    text: kernel.bytes(CHUNK_BUFFER_BYTES),
    comment: kernel.bytes(MAX_COMMENT_BYTES),
  };
}

/**
 * Makes each record of a chunk one line, in place: a line break inside quotes becomes CR, which a
 * chunk has no other use for. Returns the length of its whole records, and how many breaks they have.
 */
export function foldRecords(chunk: Buffer, dialect: Dialect): { length: number; folded: number } {
  if (!chunk.includes(QUOTE)) return { length: chunk.length, folded: 0 };
  const { calls, text, comment } = (room ??= openRoom());
  const start = text.byteOffset;
  const end = calls.foldRecords(
    start,
    start + chunk.copy(text),
    dialect.delimiter.charCodeAt(0),
    (dialect.backslash ? '\\' : '"').charCodeAt(0),
    comment.byteOffset,
    comment.write(dialect.comment ?? ''),
  );
  const folded = calls.foldedLines();
  if (folded > 0) text.copy(chunk, 0, 0, end - start);
  return { length: end - start, folded };
}
