import { CR, LF } from './ascii';

enum Kind {
  Lf,
  Cr,
  CrLf,
}

const TEXTS = ['\n', '\r', '\r\n'];

/** Takes the CRs out of lines that all end in CRLF, and returns their new length; 0 for any others. */
export type StripReturns = (lines: Buffer) => number;

/** Turns CRLF and CR into LF, in place. `kinds` gets, at the place of each such LF, what it was. */
export function unifyLineEnds(
  chunk: Buffer,
  firstCr = chunk.indexOf(CR),
  strip?: StripReturns,
  kinds?: Uint8Array,
): Buffer {
  if (firstCr < 0) return chunk;
  const stripped = strip?.(chunk.subarray(firstCr));
  if (stripped) {
    kinds?.fill(Kind.CrLf, firstCr, firstCr + stripped);
    return chunk.subarray(0, firstCr + stripped);
  }
  let to = firstCr;
  for (let from = firstCr; from < chunk.length; from++) {
    if ((chunk[to++] = chunk[from]) !== CR) continue;
    const isPair = chunk[from + 1] === LF;
    if (isPair) from++;
    if (kinds) kinds[to - 1] = isPair ? Kind.CrLf : Kind.Cr;
    chunk[to - 1] = LF;
  }
  return chunk.subarray(0, to);
}

/** Remembers how the line ends of a chunk were written, so that those inside a quoted value can be put back. */
export class LineEnds {
  /** By place in the chunk. It stays empty until a CR comes. */
  private kinds = new Uint8Array(0);
  /** The first bytes of the chunk, which the last one left, and whose line ends are unified already. */
  private carried = 0;

  get areAllLf(): boolean {
    return this.kinds.length === 0;
  }

  carry(start: number, end: number): void {
    this.kinds.copyWithin(0, start, end);
    this.carried = end - start;
  }

  unify(chunk: Buffer, firstCr: number, strip?: StripReturns): Buffer {
    this.kinds.fill(Kind.Lf, this.carried, chunk.length);
    if (firstCr >= 0 && this.kinds.length < chunk.length) {
      const earlier = this.kinds;
      (this.kinds = new Uint8Array(2 * chunk.length)).set(earlier);
    }
    return unifyLineEnds(chunk, firstCr, strip, this.kinds);
  }

  /** A record as it was written. It lies at `place` in the chunk, with a CR for each of its line breaks. */
  restore(record: Buffer, place: number): Buffer {
    const original = (_: string, at: number): string => TEXTS[this.kinds[place + at] ?? Kind.Lf];
    return Buffer.from(record.toString('latin1').replace(/\r/g, original), 'latin1');
  }
}
