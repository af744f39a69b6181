/** The count step. Its lines, in the shuffle and in `counts.tsv` alike, are CLASS <TAB> ROWS. */
import { BloomstreamError } from '../../base/errors';
import type { Values } from '../../base/flags';
import { readLines } from '../../base/lines';
import { escapeField, NOTE, quote, unescapeField } from '../../base/text';
import { stdout } from '../../base/writer';
import { stdinChunks } from '../../streaming/stdin';
import { sumByKey } from '../../streaming/sums';
import { KEYING_FLAGS, keyingOf, STRATEGY_FLAG } from '../flags';
import { ClassNames } from './classes';
import { adding, KEYED_FLAGS, scanInput } from './keyed-input';
import { Scanner } from './scanner';

export const COUNT_FLAGS = { ...KEYED_FLAGS, ...KEYING_FLAGS, ...STRATEGY_FLAG };

export async function mapCounts(flags: Values<typeof COUNT_FLAGS>): Promise<void> {
  const combines = flags.strategy === 'in-mapper';
  const keying = keyingOf(flags);
  const scanner = new Scanner({ specs: [] });
  const classes = new ClassNames();
  const counts: number[] = [];
  const emit = (id: number, rows: number): void => stdout.line(countLine(classes.names[id], rows));

  await scanInput(
    flags,
    scanner,
    adding(keying, true),
    (name) => classes.idOf(name),
    () => {
      const { classIds, count } = scanner;
      while (counts.length < classes.names.length) counts.push(0);
      if (combines) for (let row = 0; row < count; row++) counts[classIds[row]]++;
      else for (let row = 0; row < count; row++) emit(classIds[row], 1);
    },
  );
  if (combines) counts.forEach((rows, id) => emit(id, rows));
}

export async function reduceCounts(): Promise<void> {
  for (const [className, [rows]] of await sumByKey(stdinChunks()))
    stdout.line(`${className}\t${rows}`);
}

/** Rows by class, from the count step's output. */
export function readCounts(path: string): Map<string, number> {
  const counts = new Map<string, number>();
  readLines(path).forEach((line, i) => {
    if (line === '' || line.startsWith(NOTE)) return;
    const [, field, rows] = /^([^\t]+)\t([1-9]\d*)$/.exec(line) ?? [];
    if (field === undefined || counts.has(unescapeField(field))) {
      throw new BloomstreamError(
        `${path}, line ${i + 1}: expected a new CLASS<TAB>N, found ${quote(line)}`,
      );
    }
    counts.set(unescapeField(field), Number(rows));
  });
  return counts;
}

export function countLine(className: string, rows: number): string {
  return `${escapeField(className)}\t${rows}`;
}
