/** The count step. Its lines, in the shuffle and in `counts.tsv` alike, are CLASS <TAB> ROWS. */
import { fail } from '../../base/errors';
import { toggle, type Values } from '../../base/flags';
import { readLines } from '../../base/lines';
import { CONTROL, escapeField, quote, unescapeField } from '../../base/text';
import { stdout } from '../../base/writer';
import { stdinChunks } from '../../streaming/stdin';
import { KEY_ENCODING_FLAGS, keyEncodingOf, STRATEGY_FLAG } from '../flags';
import { ClassNames } from '../rows/classes';
import { adding, KEYED_FLAGS, scanInput } from '../rows/keyed-input';
import { TableBatch } from '../rows/table-batch';
import { SKETCH_RECORD, Sketches, sketchLine, takeSketch } from './sketch';
import { sumByKey } from './sums';

export const COUNT_FLAGS = {
  ...KEYED_FLAGS,
  ...KEY_ENCODING_FLAGS,
  ...STRATEGY_FLAG,
  distinct: toggle("Also emit a sketch of each class's distinct keys"),
  /** The same sketches, which only the client reads. */
  sketch: toggle(),
};

export async function mapCounts(flags: Values<typeof COUNT_FLAGS>): Promise<void> {
  const combines = flags.strategy === 'in-mapper';
  const keyEncoding = keyEncodingOf(flags);
  const batch = new TableBatch();
  const sketches = flags.distinct || flags.sketch ? new Sketches() : undefined;
  const classes = new ClassNames();
  const counts: number[] = [];
  const emit = (id: number, rows: number): void => stdout.line(countLine(classes.names[id], rows));

  await scanInput(flags, batch, adding(keyEncoding), classes, () => {
    const { classIds, count } = batch;
    while (counts.length < classes.names.length) counts.push(0);
    sketches?.add(batch.xxh64(), classIds, counts.length);
    if (combines) for (let row = 0; row < count; row++) counts[classIds[row]]++;
    else for (let row = 0; row < count; row++) emit(classIds[row], 1);
  });
  if (combines) counts.forEach((rows, id) => emit(id, rows));
  if (sketches) classes.names.forEach((name, id) => stdout.line(sketchLine(name, sketches.of(id))));
}

export async function reduceCounts(): Promise<void> {
  const sketches = new Map<string, Uint8Array>();
  const takesControl = (line: string): boolean =>
    line.startsWith(SKETCH_RECORD) && (takeSketch(line, sketches), true);
  for (const [className, [rows]] of await sumByKey(stdinChunks(), takesControl))
    stdout.line(`${className}\t${rows}`);
  for (const [name, registers] of sketches) stdout.line(sketchLine(name, registers));
}

export function readSketches(path: string): Map<string, Uint8Array> {
  const sketches = new Map<string, Uint8Array>();
  for (const line of readLines(path))
    if (line.startsWith(SKETCH_RECORD)) takeSketch(line, sketches);
  return sketches;
}

/** Rows by class, from the count step's output. */
export function readCounts(path: string): Map<string, number> {
  const counts = new Map<string, number>();
  readLines(path).forEach((line, i) => {
    if (line === '' || line.startsWith(CONTROL)) return;
    const [, field, rows] = /^([^\t]+)\t([1-9]\d*)$/.exec(line) ?? [];
    if (field === undefined || counts.has(unescapeField(field)))
      fail(`${path}, line ${i + 1}: expected a new CLASS<TAB>N, found ${quote(line)}`);
    counts.set(unescapeField(field), Number(rows));
  });
  return counts;
}

export function countLine(className: string, rows: number): string {
  return `${escapeField(className)}\t${rows}`;
}
