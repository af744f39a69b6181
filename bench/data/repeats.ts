// Tables in which a tenth of the rows repeat an earlier row's key, each with the right result.
import { closeSync, fsyncSync, openSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { dataset } from './dataset';
import { between, seeded } from './random';
import { RATINGS_HEADER, writeRating } from './ratings';
import { RowWriter } from './writer';

export interface Repeats {
  file: string;
  /** The first row of each key, in order. */
  first: string;
  rows: number;
  distinct: number;
}

/** Visits each row with the number of its key. A key is new unless it is an earlier one's. */
function eachKey(rows: number, visit: (key: number, isNew: boolean, row: number) => void): void {
  const random = seeded(5);
  for (let row = 1, keys = 0; row <= rows; row++) {
    const isNew = row % 10 !== 0;
    visit(isNew ? ++keys : between(random, 1, keys), isNew, row);
  }
}

async function repeats(
  name: string,
  rows: number,
  make: (all: string, first: string) => void,
): Promise<Repeats> {
  const paths = (folder: string): [string, string] => [
    join(folder, name),
    join(folder, `first-${name}`),
  ];
  const folder = await dataset(`repeated-${name}-${rows}`, ['repeats.ts', 'ratings.ts'], (output) =>
    make(...paths(output)),
  );
  const [file, first] = paths(folder);
  return { file, first, rows, distinct: rows - Math.floor(rows / 10) };
}

export function repeatedRatings(scale: number): Promise<Repeats> {
  const rows = Math.round(12_568_070 * scale);
  return repeats('ratings.tsv', rows, (...paths) => {
    const outs = paths.map((path) => new RowWriter(path, RATINGS_HEADER));
    const random = seeded(6);
    eachKey(rows, (key, isNew) => {
      const [tenths, chance] = [between(random, 10, 100), random()];
      for (const out of isNew ? outs : outs.slice(0, 1)) writeRating(out, key, tenths, chance);
    });
    for (const out of outs) out.close();
  });
}

/** About 4 KB of prose, with line breaks, quotes and an accent now and then. */
function textOf(key: number, sentences: string[]): string {
  const random = seeded(Math.imul(key, 0x2545f491));
  let text = `Document ${key}.`;
  for (const length = between(random, 2000, 5900); text.length < length;)
    text +=
      (random() < 0.2 ? '\n' : ' ') + (sentences[between(random, 0, sentences.length - 1)] ?? '');
  return text;
}

export function repeatedDocuments(scale: number): Promise<Repeats> {
  const rows = Math.round(500_000 * scale);
  return repeats('documents.jsonl', rows, (...paths) => {
    const random = seeded(7);
    const word = (): string => {
      const letters = Array.from({ length: between(random, 2, 9) }, () => between(random, 97, 122));
      const [plain, chance] = [String.fromCharCode(...letters), random()];
      return chance < 0.005 ? `"${plain}"` : chance < 0.01 ? `${plain}é` : plain;
    };
    const sentences = Array.from(
      { length: 5000 },
      () => `${Array.from({ length: 14 }, word).join(' ')}.`,
    );
    const files = paths.map((path) => openSync(path, 'w'));
    eachKey(rows, (key, isNew, id) => {
      const line = `${JSON.stringify({ id, text: textOf(key, sentences) })}\n`;
      for (const file of isNew ? files : files.slice(0, 1)) writeFileSync(file, line);
    });
    for (const file of files) {
      fsyncSync(file);
      closeSync(file);
    }
  });
}
