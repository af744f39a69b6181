import { isAscii, isUtf8 } from 'node:buffer';
import { CR, LF, QUOTE } from '../../base/ascii';
import { byteLines } from '../../base/lines';
import { foldCase } from '../../base/text';
import { classicEncoding } from '../../sets/formats/format';
import { SLICE } from '../../sets/growing/layer';
import { rawKey } from '../../sets/keys/encoding';
import { batchOf } from '../../sets/keys/single';
import type { Doubt } from '../../table/doubts';
import { TextChunks, type TextSplit } from '../../table/text-chunks';
import { CHUNK_BYTES, type RecordBatch, type RecordConsumer } from './batch';

/** A line that opens a quoted field and does not close it, and one that closes a field that it did not open. */
const OPENS = /(?:^|[,;\t|]) *"(?:[^"\\]|""|\\.)*$/s;
const CLOSES = /^(?:[^"\\]|""|\\.)*" *(?:[,;\t|]|\r?\n)/s;
/** So much of a line is looked at. */
const WATCHED_BYTES = 8192;
const FOLDED = classicEncoding({ keyType: 'string', ignoreCase: true });

function isJsonLike(line: string): boolean {
  return /^(?:\{.*\}|\[.*\])\s*$/.test(line);
}

function lowered(line: Buffer): Uint8Array {
  if (isUtf8(line)) return Buffer.from(foldCase(line.toString()));
  return rawKey(FOLDED, line);
}

/** Takes each record of a verbatim source, byte for byte, as its own key. */
export class LineKeys {
  readonly doubts = new Set<Doubt>();
  private readonly loweredStarts = this.batch.kernel.words(SLICE + 1);

  constructor(
    private readonly batch: RecordBatch,
    private readonly ignoresCase: boolean,
  ) {}

  async scan(split: TextSplit, consumer: RecordConsumer): Promise<void> {
    const { batch } = this;
    const { source } = split;
    const text = new TextChunks(split);
    // Rows that differ in the values of their folders differ.
    const folders = source.own?.constants.filter((value) => value !== null) ?? [];
    const salt =
      folders.length > 0
        ? batchOf(Buffer.from(JSON.stringify(folders)))
            .murmur128()
            .slice()
        : undefined;

    for await (const chunk of text.chunks(batch.scanner, CHUNK_BYTES, () => source.label)) {
      const breaks = new Set(text.breaks);
      batch.recordAt = breaks.size > 0 ? (line) => this.recordAt(line, breaks) : undefined;
      if (source.mayHaveQuotes && !consumer.skipsKeys) this.watchQuotes(chunk);
      for (
        let at = chunk.byteOffset, end = at + chunk.length;
        at < end;
        at = batch.starts[batch.count]
      ) {
        batch.count = this.hashLines(at, end, batch.starts, !consumer.skipsKeys);
        if (!consumer.skipsKeys) this.rehash(text.breaks, salt);
        consumer.take(batch);
      }
      await consumer.proceed();
    }
  }

  private hashLines(from: number, end: number, starts: Uint32Array, withHashes = true): number {
    const { kernel, hashes } = this.batch;
    return kernel.calls.hashLines(
      from,
      end,
      SLICE,
      withHashes ? hashes.byteOffset : 0,
      starts.byteOffset,
    );
  }

  /** Mends the hashes of records whose key is not just their line. */
  private rehash(breaks: number[], salt?: Uint32Array): void {
    const { batch } = this;
    const { starts, count, hashes, recordAt } = batch;
    if (this.ignoresCase) this.hashLowered(batch.kernel.memory.subarray(starts[0], starts[count]));
    let next = 0;
    for (const address of breaks) {
      if (!recordAt || address < starts[next] || address >= starts[count]) continue;
      while (starts[next] <= address) next++;
      const record = recordAt(starts[next - 1]);
      batch.setHash(next - 1, this.ignoresCase ? lowered(record) : record);
    }
    if (salt) for (let i = 0; i < 4 * count; i++) hashes[i] ^= salt[i & 3];
  }

  private hashLowered(lines: Buffer): void {
    const { keys } = this.batch;
    let end = 0;
    if (isAscii(lines)) end = keys.write(lines.toString('latin1').toLowerCase(), 'latin1');
    else {
      for (const line of byteLines([lines])) {
        const key = lowered(line);
        keys.set(key, end);
        end = keys.writeUInt8(LF, end + key.length);
      }
    }
    this.hashLines(keys.byteOffset, keys.byteOffset + end, this.loweredStarts);
  }

  private recordAt(start: number, breaks: Set<number>): Buffer {
    const { memory } = this.batch.kernel;
    const line = memory.subarray(start, memory.indexOf(LF, start));
    if (!line.includes(CR)) return line;
    return Buffer.from(line.map((byte, at) => (byte === CR && breaks.has(start + at) ? LF : byte)));
  }

  /** Notes a record that seems to be cut in its quotes. Its first or its last line has an odd number of them. */
  private watchQuotes(chunk: Buffer): void {
    const { calls } = this.batch.kernel;
    const { byteOffset: start, length } = chunk;
    const lineAround = (at: number): string =>
      chunk.toString('latin1', chunk.lastIndexOf(LF, at) + 1, chunk.indexOf(LF, at) + 1);
    const opens = (line: string): boolean =>
      !isJsonLike(line) && OPENS.test(line.slice(-WATCHED_BYTES));

    for (let at = 0; this.doubts.size === 0; at = chunk.indexOf(LF, at) + 1) {
      at = calls.oddQuoteLine(start + at, start + length) - start;
      if (at === length) return;
      const line = lineAround(at);
      const earlier =
        at > 0 && CLOSES.test(line.slice(0, WATCHED_BYTES)) ? chunk.lastIndexOf(QUOTE, at - 1) : -1;
      if (opens(line) || (earlier >= 0 && opens(lineAround(earlier))))
        this.doubts.add('open quotes');
    }
  }
}
