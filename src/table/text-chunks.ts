import { CR, LF, QUOTE, SPACE } from '../base/ascii';
import { BloomstreamError, withPlace } from '../base/errors';
import { MAX_LINE_BYTES } from '../base/limits';
import { LineEnds } from '../base/line-ends';
import { lineTooLong, streamedLineChunks } from '../base/lines';
import type { Chunks, Stream } from '../base/read';
import { formatBytes } from '../base/units';
import { countLines } from '../wasm/lines';
import type { Source } from './layout';
import type { RecordScanner } from './scanner';

const MARK = Buffer.from('\ufeff');
const TOTAL = /[\r\n][\t,;|]*"?(?:grand )?(?:totals?|sum):?"?[\t,;|][^\r\n]*[\s,;|]*$/i;
export const TAIL_BYTES = 4096;

/** Whether the last row of a file with this tail looks like a spreadsheet's total. */
export function endsInTotal(tail: Buffer): boolean {
  return TOTAL.test(tail.toString('latin1'));
}

function placesOf(byte: number, bytes: Buffer): number[] {
  const places = [];
  for (let at = bytes.indexOf(byte); at >= 0; at = bytes.indexOf(byte, at + 1)) places.push(at);
  return places;
}

/** Cuts a split's text into chunks of whole records, without what stands above its first row. */
export class TextChunks {
  headerLine: Buffer | undefined;
  /** Of the present chunk: the lines above it that were passed over, and the line breaks in its quotes. */
  passed = 0;
  folded = 0;
  /** In a split of a compressed file, the lines before it, as far as they have been read. */
  linesBefore = 0;
  readonly ends = new LineEnds();
  /** Of a verbatim chunk: the addresses of the CRs that stand for an LF in quotes. */
  breaks: number[] = [];
  private tail = Buffer.alloc(0);
  /** Whether the next chunk is the file's first, which may start with a byte-order mark. */
  private atMark = this.split.start === 0 || this.split.end !== undefined;
  private toSkip = this.atMark ? this.split.source.skip : 0;
  /** The bytes at the start of the present chunk that are not rows. */
  private top = 0;

  constructor(private readonly split: TextSplit) {}

  get endsInTotal(): boolean {
    return (this.split.end ?? Infinity) === Infinity && endsInTotal(this.tail);
  }

  /** Lays the chunks in the scanner's text. `place` names the line that is next to be read. */
  async *chunks(scanner: RecordScanner, bytes: number, place: () => string): Chunks {
    const { source, read, start, end } = this.split;
    let at = 0;
    for await (const lines of streamedLineChunks(read, {
      buffer: scanner.text,
      bytes,
      keepsCr: source.verbatim,
      strip: ({ byteOffset: from, length }) =>
        Math.max(scanner.kernel.calls.stripReturns(from, from + length) - from, 0),
      ends: source.quoted && !source.verbatim ? this.ends : undefined,
      records: (lines, isLast) => this.wholeRecords(lines, isLast, scanner),
      tooLong: (isOpen) => withPlace(isOpen ? endlessQuote() : lineTooLong(), place()),
    })) {
      const chunk = lines.subarray(this.top);
      if (chunk.length > 0) this.tail = Buffer.concat([Buffer.of(LF), chunk.subarray(-TAIL_BYTES)]);
      if (end === undefined) {
        yield chunk;
        continue;
      }
      const edge = (offset: number): number =>
        offset <= at ? 0 : chunk.indexOf(LF, Math.min(offset - at, chunk.length) - 1) + 1;
      const before = chunk.subarray(0, edge(start));
      const share = chunk.subarray(before.length, edge(end));
      if (start > 0) {
        this.linesBefore +=
          this.passed + countLines(before) + (this.folded > 0 ? placesOf(CR, before).length : 0);
        this.passed = 0;
      }
      if (share.length < chunk.length && this.folded > 0) this.folded = placesOf(CR, share).length;
      yield share;
      if ((at += chunk.length) >= end) return;
    }
  }

  private wholeRecords(lines: Buffer, isLast: boolean, scanner: RecordScanner): number {
    const { source } = this.split;
    this.top = this.atMark && !source.verbatim && MARK.equals(lines.subarray(0, 3)) ? 3 : 0;
    this.atMark = false;
    this.passed = 0;
    for (; this.toSkip > 0 && this.top < lines.length; this.toSkip--, this.passed++) {
      const end = lines.indexOf(LF, this.top);
      this.headerLine = Buffer.from(lines.subarray(this.top, end));
      this.top = end + 1;
    }
    if (!source.quoted || source.syntax !== undefined) return lines.length;

    if (source.verbatim) {
      const whole = this.foldVerbatim(lines.subarray(this.top), scanner);
      return isLast ? lines.length : this.top + whole;
    }
    const length = scanner.fold(lines.subarray(this.top), source);
    this.folded = scanner.kernel.calls.foldedLines();
    if (!isLast) return this.top + length;
    // A record whose quote never closes becomes one line too, so that the row parser reports it.
    for (let at = this.top + length; at < lines.length - 1; at++)
      if (lines[at] === LF) lines[at] = CR;
    return lines.length;
  }

  /** The scanner folds only lines without a CR, so it is shown them with spaces in their place. */
  private foldVerbatim(lines: Buffer, scanner: RecordScanner): number {
    this.breaks = [];
    if (!lines.includes(QUOTE)) return lines.length;
    const returns = placesOf(CR, lines);
    for (const at of returns) lines[at] = SPACE;
    const length = scanner.fold(lines, this.split.source);
    this.breaks = placesOf(CR, lines).map((at) => lines.byteOffset + at);
    for (const at of returns) lines[at] = CR;
    return length;
  }
}

function endlessQuote(): BloomstreamError {
  return new BloomstreamError(
    `a quote opens a field and is not closed within the limit of ${formatBytes(MAX_LINE_BYTES)}; ` +
      'if quotes are plain text here, pass --no-quotes',
  );
}

export function totalRemark(label: string): string {
  return `${label} ends with what looks like a row of totals, and it counts as a row; remove it if it is none`;
}

export interface TextSplit {
  source: Source;
  /** The byte at which it starts. */
  start: number;
  read: Stream;
  /** With it, `read` gives all of a compressed file's text, and the split is the records from `start` up to here. */
  end?: number;
  /** Counts the file's lines before `start`. It is called only to name the place of a failure. */
  linesBefore?: () => number;
}
