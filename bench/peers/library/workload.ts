// PROGRAM FROM KEYS P: adds KEYS strings to a filter, looks up as many present and as many absent
// ones, and prints a LibraryReport. The library is loaded as if from the folder FROM.
import { createRequire } from 'node:module';
import { join } from 'node:path';

export interface LibraryReport {
  bits: number;
  truePositives: number;
  falsePositives: number;
  addNanos: number;
  lookupNanos: number;
}

interface Subject {
  bits: number;
  add: (key: string) => void;
  mightContain: (key: string) => boolean;
}

const [from = '', count, fpp] = process.argv.slice(2);

export const load = <Library>(name: string): Library =>
  createRequire(join(from, 'package.json'))(name) as Library;

/** Cutting them from one text gives flat strings, like the keys that a program reads. */
function makeKeys(first: number, length: number): string[] {
  const ids = Array.from({ length }, (_, index) => `tt${String(first + index).padStart(7, '0')}`);
  return ids.join('\n').split('\n');
}

function countHits(filter: Subject, keys: string[]): number {
  let hits = 0;
  for (const key of keys) if (filter.mightContain(key)) hits++;
  return hits;
}

function addAll(filter: Subject, keys: string[]): void {
  for (const key of keys) filter.add(key);
}

export function measure(create: (capacity: number, fpp: number) => Subject): void {
  const keys = Number(count);
  const present = makeKeys(1, keys);
  const absent = makeKeys(1 + keys, keys);

  const start = performance.now();
  const filter = create(keys, Number(fpp));
  addAll(filter, present);
  const added = performance.now();
  const truePositives = countHits(filter, present);
  const falsePositives = countHits(filter, absent);
  const end = performance.now();

  const report: LibraryReport = {
    bits: filter.bits,
    truePositives,
    falsePositives,
    addNanos: ((added - start) * 1e6) / keys,
    lookupNanos: ((end - added) * 1e6) / (2 * keys),
  };
  console.log(JSON.stringify(report));
}
