// The ratings with other keys, and in other forms.
import { closeSync, fsyncSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dataset } from './dataset';
import { forEachRow } from './lines';
import { RATINGS_HEADER, type Ratings } from './ratings';

type Line = (id: string, rating: string, votes: string) => string;

const keyed =
  (keyOf: (number: number) => string): Line =>
  (id, ...rest) =>
    [keyOf(Number(id.slice(2))), ...rest].join('\t');

/** An odd factor permutes the words, so no two numbers share their digits. */
function hex(number: number, words: number): string {
  const word = (_: unknown, i: number): string =>
    (Math.imul(number, 0x9e3779b1 + 0x3c6ef372 * i) >>> 0).toString(16).padStart(8, '0');
  return Array.from({ length: words }, word).join('');
}

const spelled = (digits: string): Line =>
  keyed((number) =>
    `${1e8 + number}`.slice(1).replace(/\d/g, (digit) => digits[Number(digit)] ?? ''),
  );

/** Each has a file's ending, its header, and its lines. */
const SPELLINGS = {
  ascii: ['tsv', RATINGS_HEADER, spelled('abcdefghij')],
  accented: ['tsv', RATINGS_HEADER, spelled('aébcödefñg')],
  cyrillic: ['tsv', RATINGS_HEADER, spelled('абвгдежзий')],
  chinese: ['tsv', RATINGS_HEADER, spelled('零一二三四五六七八九')],
  digests: ['tsv', RATINGS_HEADER, keyed((number) => hex(number, 5))],
  uuids: [
    'tsv',
    RATINGS_HEADER,
    keyed((number) => hex(number, 4).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')),
  ],
  timestamps: [
    'tsv',
    RATINGS_HEADER,
    keyed((number) => new Date(1.7e12 + 1001 * number).toISOString()),
  ],
  json: [
    'jsonl',
    '',
    (id, rating, votes) => `{"tconst":"${id}","averageRating":${rating},"numVotes":${votes}}`,
  ],
  crlf: ['tsv', `${RATINGS_HEADER}\r`, (...fields) => `${fields.join('\t')}\r`],
  quoted: ['csv', RATINGS_HEADER.replaceAll('\t', ','), (...fields) => `"${fields.join('","')}"`],
} satisfies Record<string, [string, string, Line]>;

export type Spelling = keyof typeof SPELLINGS;

export async function respelled(data: Ratings, spelling: Spelling): Promise<Ratings> {
  const [ending, header, line] = SPELLINGS[spelling];
  const fileIn = (folder: string): string => join(folder, `ratings.${ending}`);
  const folder = await dataset(
    `${spelling}-${data.rows}`,
    ['ratings.ts', 'respelled.ts'],
    (output) => {
      const file = openSync(fileIn(output), 'w');
      const lines = header ? [header] : [];
      const flush = (): void =>
        writeFileSync(
          file,
          lines
            .splice(0)
            .map((each) => `${each}\n`)
            .join(''),
        );
      forEachRow(data.file, (bytes, start, end) => {
        const [id = '', rating = '', votes = ''] = bytes.toString('latin1', start, end).split('\t');
        if (lines.push(line(id, rating, votes)) === 10_000) flush();
      });
      flush();
      fsyncSync(file);
      closeSync(file);
    },
  );
  return { ...data, file: fileIn(folder) };
}
