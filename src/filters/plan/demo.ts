/**
 * The demo repeats "Movies Bloom Filters" (Pierucci, De Filomeno, Pacini and Cornacchia, Università
 * di Pisa, 2022) on generated rows with that study's class sizes: IMDb's titles in August 2022.
 */
import { tabulate, textTable } from '../../base/text-table';
import { formatCount, formatPercent, formatRate, sum } from '../../base/units';
import { Writer } from '../../base/writer';
import type { StepMetrics } from '../../steps/metrics';
import { errorOf, type Result } from '../report/results';
import { resultSentences, SIZE_COLUMNS } from '../report/summaries';

export const DEMO_FPP = 0.0001;

/** For ratings 1 to 10: the titles, and the study's false positives on Hadoop at that rate. */
const TITLES = [2584, 6752, 18576, 45072, 103731, 223904, 377578, 349048, 112605, 16957];
const STUDY_FALSE_POSITIVES = [117, 124, 133, 145, 127, 114, 101, 94, 99, 141];
const STUDY_MULTIPOSITIVE = 1165;

/** Writes a ratings file in IMDb's layout, the same one every time. */
export function writeDemoRows(path: string): void {
  let state = 2022;
  const below = (bound: number): number => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
  const left = [...TITLES];
  using writer = Writer.create(path);
  writer.line('tconst\taverageRating\tnumVotes');
  for (let rows = sum(left), id = 1; rows > 0; rows--, id++) {
    let place = 0;
    for (let pick = below(rows); pick >= left[place]; place++) pick -= left[place];
    left[place]--;
    const tenths = Math.min(100, Math.max(10, place * 10 + 5 + below(10)));
    const rating = `${Math.floor(tenths / 10)}.${tenths % 10}`;
    writer.line(`tt${String(id).padStart(7, '0')}\t${rating}\t${5 + below(2000)}`);
  }
}

function sideBySide(filters: Result, ribbon: Result, steps: StepMetrics[]): string {
  const row = (name: string, result: Result, own: StepMetrics[]): string[] => [
    name,
    String(own.length),
    `${sum(own.map(({ seconds }) => seconds)).toFixed(2)} s`,
    ((8 * result.bytes) / result.rows).toFixed(1),
    formatCount(result.multipositive),
    formatRate(errorOf(result).fpr),
  ];
  return textTable(
    ['format', 'steps', 'time', 'bits a key', 'ambiguous keys', 'error of a class'],
    [row('Bloom filters', filters, steps.slice(0, -1)), row('ribbon', ribbon, steps.slice(-1))],
  );
}

/** The ribbon's step is the last. */
export function demoTable(result: Result, ribbon: Result, steps: StepMetrics[]): string {
  return [
    tabulate(result.classes, {
      rating: (each) => each.class,
      ...SIZE_COLUMNS,
      FN: ({ fn }) => fn,
      FP: ({ fp }) => fp,
      FPR: ({ fpr }) => formatRate(fpr),
      'study FP': (_, i) => STUDY_FALSE_POSITIVES[i],
      'study FPR': ({ n }, i) => formatRate(STUDY_FALSE_POSITIVES[i] / (result.rows - n)),
    }),
    '',
    ...resultSentences(result),
    `The study had ${formatCount(STUDY_MULTIPOSITIVE)} multipositives (${formatPercent(STUDY_MULTIPOSITIVE / result.rows)}): ` +
      '"Movies Bloom Filters", Università di Pisa, 2022, on real titles with these class sizes.',
    '',
    sideBySide(result, ribbon, steps),
  ].join('\n');
}
