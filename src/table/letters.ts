import { foldCase } from '../base/text';
import { KNOWN_LETTERS } from '../wasm/constants';
import { footprint, type Kernel } from '../wasm/memory';

/** Blanks may be padding. Marks, Hangul's jamo and Kirat Rai's vowels may compose with what is before them. */
const DEPENDENT = /[\s\p{M}\p{Cs}\u1100-\u11ff\u{16d40}-\u{16d7f}]/u;

/** Text of such letters alone is composed already, whatever their order. */
function standsAlone(letters: string): boolean {
  return !DEPENDENT.test(letters) && letters.normalize('NFC') === letters;
}

/**
 * Tells the kernel which letters need no normalizing, as they are met, so that it takes later keys of
 * them itself. For each code point, one table has its UTF-8 and another that of its folded case, or 0.
 */
export class KnownLetters {
  static readonly FOOTPRINT = footprint(8 * KNOWN_LETTERS);

  private readonly tables = this.kernel.bytes(8 * KNOWN_LETTERS);
  private readonly met = new Set<string>();

  constructor(private readonly kernel: Kernel) {
    kernel.calls.setLetters(this.tables.byteOffset);
  }

  learn(key: string | null): void {
    for (const letter of key?.match(/[^\0-\x7f]/gu) ?? []) {
      const code = letter.codePointAt(0) as number;
      if (code >= KNOWN_LETTERS || this.met.has(letter)) continue;
      this.met.add(letter);
      if (!standsAlone(letter)) continue;
      const length = this.tables.write(letter, 4 * code);
      const folded = foldCase(letter);
      if (standsAlone(folded) && Buffer.byteLength(folded) <= length)
        this.tables.write(folded, 4 * (KNOWN_LETTERS + code));
    }
  }
}
