// Checks of TSV answers. The order of rows does not matter.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { forEachRow } from '../data/lines';
import type { Check, Run } from '../harness/case';
import { digest, type Digest } from './digest';
import { expect, expectEqual } from './expect';

const TOLERANCE = 1e-6;

/** A peer that writes files puts them in this folder; anything else answers on stdout. */
export const PARTS = 'parts';

function answerFiles({ folder, stdout }: Run): string[] {
  const parts = join(folder, PARTS);
  if (!existsSync(parts)) return [stdout];
  return readdirSync(parts)
    .filter((name) => name.startsWith('part-'))
    .map((name) => join(parts, name));
}

/** The same rows, byte for byte. */
export function sameRows(expected: Digest): Check {
  return (run) => {
    const actual = digest(answerFiles(run));
    expectEqual('the number of rows', actual.rows, expected.rows);
    expectEqual("the rows' checksum", actual.checksum, expected.checksum);
    return {};
  };
}

function sortedRows(files: string[]): string[] {
  const rows: string[] = [];
  for (const file of files) {
    forEachRow(file, (bytes, start, end) => rows.push(bytes.toString('utf8', start, end)));
  }
  return rows.sort();
}

function cellsAgree(actual: string, expected: string): boolean {
  if (actual === expected) return true;
  const value = Number(expected);
  const allowed = expected.includes('.') ? TOLERANCE * Math.max(1, Math.abs(value)) : 0;
  return actual !== '' && Math.abs(Number(actual) - value) <= allowed;
}

function rowsAgree(actual: string, expected: string): boolean {
  const cells = actual.split('\t');
  const wanted = expected.split('\t');
  return (
    cells.length === wanted.length && wanted.every((cell, i) => cellsAgree(cells[i] ?? '', cell))
  );
}

/** The same rows, with fractions equal to six digits. The first column must tell rows apart. */
export function sameValues(answerFile: string): Check {
  return (run) => {
    const expected = sortedRows([answerFile]);
    if (expected.length === 0) throw new Error('the data is too small to have an answer');
    const actual = sortedRows(answerFiles(run));
    expectEqual('the number of rows', actual.length, expected.length);
    expected.forEach((wanted, index) => {
      const row = actual[index] ?? '';
      expect(rowsAgree(row, wanted), `found "${row}" in place of "${wanted}"`);
    });
    return {};
  };
}
