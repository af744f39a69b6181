import { ensure } from '../../base/errors';
import { compareText, quote } from '../../base/text';
import { orInto } from '../../sets/formats/bits';
import { byteLength } from '../../sets/formats/format';
import { specDifference } from '../../sets/formats';
import {
  decodePiece,
  encodePiece,
  looksLikePiece,
  PIECE_BYTES,
  setPositions,
  type Header,
} from '../../sets/bloom/pieces';

interface PartialPiece {
  bits: Uint8Array;
  header?: Header;
  index: number;
}

/** The bitwise OR of partial pieces and bit positions, taken in any order. */
export class Union {
  private readonly pieces = new Map<string, PartialPiece>();
  /** Zeroed room that finished pieces have left. */
  private readonly spare: Uint8Array[] = [];
  private readonly scratch = new Uint8Array(PIECE_BYTES);

  has(key: string): boolean {
    return this.pieces.has(key);
  }

  add(key: string, line: Buffer): void {
    const known = this.pieces.get(key);
    const sofar = known ?? { bits: this.spare.pop() ?? new Uint8Array(PIECE_BYTES), index: 0 };
    this.pieces.set(key, sofar);
    if (!looksLikePiece(line)) return setPositions(line, sofar.bits);

    const { header, index, read } = decodePiece(line);
    const difference = sofar.header && specDifference(sofar.header, header);
    ensure(
      !difference,
      `the partial filters of class ${quote(header.class)} do not fit: ${difference?.difference}`,
    );
    if (known) orInto(sofar.bits, this.scratch.subarray(0, read(this.scratch)));
    else read(sofar.bits);
    sofar.header = { ...header, n: header.n === null ? null : header.n + (sofar.header?.n ?? 0) };
    sofar.index = index;
  }

  /** The finished pieces as lines, in stored order. The union is empty afterwards. */
  *drain(): Generator<Buffer> {
    const sorted = [...this.pieces].sort(([a], [b]) => compareText(a, b));
    for (const [key, { header, index, bits }] of sorted) {
      ensure(header !== undefined, `no filter came with the positions for ${quote(key)}`);
      yield encodePiece(header, index, bits.subarray(0, byteLength(header) - index * PIECE_BYTES));
      if (this.spare.length === 0) this.spare.push(bits.fill(0));
    }
    this.pieces.clear();
  }
}
