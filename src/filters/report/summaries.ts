/** Results as a terminal shows them. */
import { textTable } from '../../base/text-table';
import { formatBytes, formatCount, formatPercent, formatRate, plural, sum } from '../../base/units';
import {
  errorOf,
  interval,
  type BuiltClass,
  type ClassResult,
  type Interval,
  type Result,
  type RibbonFigures,
} from './results';
import { describeSetting, isMeasured, varying, type Cell } from './sweep-results';

export function formatInterval([low, high]: Interval, format = formatRate): string {
  return `${format(low)} to ${format(high)}`;
}

export function countsTable(classes: { class: string; n: number }[]): string {
  const total = sum(classes.map(({ n }) => n));
  const rows = classes.map((each) => [
    each.class,
    formatCount(each.n),
    formatPercent(each.n / total),
  ]);
  return `${textTable(['class', 'n', 'share'], rows)}\n\n${plural(total, 'row')} in ${plural(classes.length, 'class', 'classes')}.`;
}

function sizeSentence(classes: BuiltClass[], distinctKeys?: number): string {
  const bits = sum(classes.map(({ m }) => m));
  const keys = distinctKeys ?? sum(classes.map(({ n }) => n));
  const subject =
    distinctKeys === undefined
      ? plural(classes.length, 'filter takes', 'filters take')
      : 'The set takes';
  const each =
    keys > 0
      ? ` for ${plural(keys, 'key')}, ${(bits / keys).toFixed(bits < 10 * keys && distinctKeys ? 2 : 1)} bits a key`
      : '';
  return `${subject} ${formatBytes(bits / 8)}${each}.`;
}

/** What the check of a ribbon set's shards found. */
function ribbonSentences(
  { sharedKeys, closed, strangers }: RibbonFigures,
  p: number | null,
): string[] {
  const { tested, accepted, fpr, fprInterval } = strangers;
  const shared =
    sharedKeys > 0
      ? `${plural(sharedKeys, 'key is', 'keys are')} in several classes, and each gets all of its own`
      : 'none is ambiguous';
  return [
    `Every key gets exactly its class; ${shared}.`,
    closed
      ? 'The set is closed: it refuses no stranger, so any key that was not in the input gets an arbitrary class.'
      : `A class accepts a stranger at ${formatRate(fpr)} (95%: ${formatInterval(fprInterval)}) against a target of ${p}. ` +
        `Of ${plural(tested, 'stranger')}, ${formatPercent(accepted / tested)} got any class.`,
  ];
}

function isRibbonBuild<T extends Partial<RibbonFigures>>(result: T): result is T & RibbonFigures {
  return result.strangers !== undefined;
}

export function builtTable(
  classes: BuiltClass[],
  set: Partial<RibbonFigures & Pick<Result, 'p'>> = {},
): string {
  const rows = classes.map((each) => [each.class, ...[each.n, each.m, each.k].map(formatCount)]);
  return [
    textTable(['class', 'n', 'm (bits)', 'k'], rows),
    '',
    sizeSentence(classes, set.keys),
    ...(isRibbonBuild(set) ? ribbonSentences(set, set.p ?? null) : []),
  ].join('\n');
}

export function resultSentences(result: Result): string[] {
  const { rows, tested, fpr, fprInterval, p, multipositive, classes, remark, keys } = result;
  if (isRibbonBuild(result)) return [sizeSentence(classes, keys), ...ribbonSentences(result, p)];
  const target = p === null ? '' : ` against a target of ${p}`;
  const negatives = sum(classes.map(({ fp, tn }) => fp + tn));
  return [
    sizeSentence(classes, keys),
    ...(tested < rows
      ? [`A sample of ${formatCount(tested)} of the ${plural(rows, 'row')} was tested.`]
      : []),
    negatives === 0
      ? 'No false negative. No row of another class was tested, so no false-positive rate was measured.'
      : `No false negative. The false-positive rate is ${formatRate(fpr)} (95%: ${formatInterval(fprInterval)})${target}.`,
    `${plural(multipositive, 'row is', 'rows are')} multipositive, claimed by more than one filter: ` +
      `${formatPercent(result.multipositiveRate)} (95%: ${formatInterval(result.multipositiveInterval, formatPercent)}).`,
    ...(remark ? [remark] : []),
  ];
}

/** Each class's rate to hold against p; see `errorOf`. */
export function classErrors({ classes, strangers }: Result): ClassResult[] {
  if (!strangers) return classes;
  return classes.map(({ accepted = 0, ...each }) => ({
    ...each,
    accepted,
    fpr: accepted / strangers.tested,
    fprInterval: interval(accepted, strangers.tested),
  }));
}

export function classRows(result: Result): [header: string[], rows: string[][]] {
  const rows = classErrors(result).map(
    ({ class: name, n, m, k, tp, fp, tn, fn, fpr, fprInterval }) => [
      name,
      ...[n, m, k, tp, fp, tn, fn].map(formatCount),
      formatRate(fpr),
      formatInterval(fprInterval),
    ],
  );
  const rate = result.strangers ? 'strangers' : 'FPR';
  return [['class', 'n', 'm (bits)', 'k', 'TP', 'FP', 'TN', 'FN', rate, '95% interval'], rows];
}

export function resultTable(result: Result): string {
  return [textTable(...classRows(result)), '', ...resultSentences(result)].join('\n');
}

export function cellRows(cells: Cell[]): [header: string[], rows: string[][]] {
  const header = [
    'setting',
    'FPR',
    '95% interval',
    'multipositive',
    'size',
    'build s',
    'test s',
    'shuffled',
    'memory',
  ];
  const dimensions = varying(cells);
  const rows = cells.map((cell) => {
    const setting = describeSetting(cell, dimensions.length > 0 ? dimensions : ['p']);
    if (!isMeasured(cell)) return [setting, 'failed', ...header.slice(2).map(() => '')];
    const rates = [
      formatRate(errorOf(cell).fpr),
      formatInterval(errorOf(cell).fprInterval),
      formatPercent(cell.multipositiveRate),
    ];
    const times = [0, 1].map((step) => cell.steps[step]?.seconds.toFixed(2) ?? '-');
    return [
      setting,
      ...rates,
      formatBytes(cell.bytes),
      ...times,
      formatBytes(cell.shuffledBytes),
      formatBytes(cell.peakMemoryBytes),
    ];
  });
  return [header, rows];
}
