import { isUtf8 } from 'node:buffer';
import { BloomstreamError } from '../../base/errors';

export const UTF8 = 'utf-8';
export const WESTERN = 'windows-1252';

const MARKS: [string, string][] = [
  ['efbbbf', UTF8],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

/** The encoding that a byte-order mark declares, or UTF-16 if every other byte is NUL. */
export function markedEncoding(head: Buffer): string | undefined {
  const marked = MARKS.find(([mark]) => head.toString('hex', 0, 4).startsWith(mark));
  if (marked) return marked[1];
  const start = head.subarray(0, 1024);
  if (!start.includes(0)) return undefined;
  const [even, odd] = [0, 1].map(
    (parity) => start.filter((byte, i) => byte === 0 && i % 2 === parity).length / start.length,
  );
  if (odd > 0.2 && even < 0.05) return 'utf-16le';
  return even > 0.2 && odd < 0.05 ? 'utf-16be' : undefined;
}

/**
 * Guesses the encoding of unmarked text. A few stray bytes among good UTF-8 leave it UTF-8.
 * Accented letters that stand singly among ASCII ones are taken as Western European. Whole words
 * of unknown bytes could be any of a dozen code pages, and are not guessed at.
 */
export function guessEncoding(head: Buffer, whole: boolean, label: string): string {
  if (isUtf8(head)) return UTF8;
  const text = head.toString('latin1');
  // The head may end in the middle of a character, so its last word does not count.
  const words = [...text.matchAll(/[@-z\x80-\xff]+/g)].filter(
    ({ 0: word, index }) => index + word.length < text.length && /[\x80-\xff]/.test(word),
  );
  const invalid = words.filter(([word]) => !isUtf8(Buffer.from(word, 'latin1')));
  if (invalid.length * 10 <= words.length || (invalid.length === 1 && (words.length > 1 || !whole)))
    return UTF8;

  const foreign = invalid.filter(([word]) => {
    const high = word.replace(/[@-z]/g, '').length;
    return high >= 3 && high * 2 >= word.length;
  });
  if (foreign.length * 5 < invalid.length) return WESTERN;
  const line = text.slice(0, foreign[0].index).split(/\r\n?|\n/).length;
  throw new BloomstreamError(
    `${label}, line ${line}: the text is not UTF-8, and its code page cannot be told; name it ` +
      'with --encoding, such as windows-1251, gbk, shift_jis or euc-kr, or take a list as its bytes with --lines',
  );
}

/** The start of a file. */
export interface Head {
  bytes: Buffer;
  /** Whether that is all of it. */
  whole: boolean;
}
