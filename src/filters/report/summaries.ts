/** Results as a terminal shows them. */
import { cellsOf, tabulate, textTable, type TableColumns } from '../../base/text-table';
import { formatBytes, formatCount, formatPercent, formatRate, plural, sum } from '../../base/units';
import type { ClassSize } from '../../sets/key-set';
import {
  errorOf,
  isRibbonBuild,
  rateOf,
  type BuiltClass,
  type ClassResult,
  type Interval,
  type Result,
  type RibbonFigures,
} from './results';
import {
  describeSetting,
  isMeasured,
  varying,
  type Cell,
  type MeasuredCell,
} from './sweep-results';

function formatInterval([low, high]: Interval, format = formatRate): string {
  return `${format(low)} to ${format(high)}`;
}

export const SIZE_COLUMNS: TableColumns<ClassSize> = {
  n: ({ n }) => n,
  'm (bits)': ({ m }) => m,
  k: ({ k }) => k,
};

export function countsTable(classes: { class: string; n: number }[]): string {
  const total = sum(classes.map(({ n }) => n));
  const rows = classes.map(({ class: name, n }) => [
    name,
    formatCount(n),
    formatPercent(n / total),
  ]);
  return `${textTable(['class', 'n', 'share'], rows)}\n\n${plural(total, 'row')} in ${plural(classes.length, 'class', 'classes')}.`;
}

function sizeSentence(classes: BuiltClass[], distinctKeys?: number): string {
  const bits = sum(classes.map(({ m }) => m));
  const keys = distinctKeys ?? sum(classes.map(({ n }) => n));
  const filters = plural(classes.length, 'filter takes', 'filters take');
  const subject = distinctKeys === undefined ? filters : 'The set takes';
  const perKey =
    bits < 1000 * keys
      ? (bits / keys).toFixed(bits < 10 * keys && distinctKeys ? 2 : 1)
      : formatCount(bits / keys);
  const each = keys > 0 ? ` for ${plural(keys, 'key')}, ${perKey} bits a key` : '';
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

export function builtTable(
  classes: BuiltClass[],
  set: Partial<RibbonFigures & Pick<Result, 'p'>> = {},
): string {
  const table = tabulate(classes, { class: (each) => each.class, ...SIZE_COLUMNS });
  const more = isRibbonBuild(set) ? ribbonSentences(set, set.p ?? null) : [];
  return [table, '', sizeSentence(classes, set.keys), ...more].join('\n');
}

function rateSentence(result: Result): string {
  const { strangers, classes, p } = result;
  if (!strangers && classes.every(({ fp, tn }) => fp + tn === 0))
    return 'No row of another class was tested, so no false-positive rate was measured.';
  const { fpr, fprInterval } = errorOf(result);
  const target = p === null ? '' : ` against a target of ${p}`;
  const keys = strangers ? `, on ${plural(strangers.tested, 'made-up key')}` : '';
  return `The false-positive rate is ${formatRate(fpr)} (95%: ${formatInterval(fprInterval)})${target}${keys}.`;
}

export function resultSentences(result: Result): string[] {
  const { rows, tested, p, multipositive, classes, remark, keys } = result;
  if (isRibbonBuild(result)) return [sizeSentence(classes, keys), ...ribbonSentences(result, p)];
  const multipositives =
    `${plural(multipositive, 'row is', 'rows are')} multipositive, claimed by more than one filter: ` +
    `${formatPercent(result.multipositiveRate)} (95%: ${formatInterval(result.multipositiveInterval, formatPercent)}).`;
  return [
    sizeSentence(classes, keys),
    ...(tested < rows
      ? [`A sample of ${formatCount(tested)} of the ${plural(rows, 'row')} was tested.`]
      : []),
    `No false negative. ${rateSentence(result)}`,
    ...(classes.length > 1 ? [multipositives] : []),
    ...(remark ? [remark] : []),
  ];
}

/** Each class's rate to hold against p; see `errorOf`. */
export function classErrors({
  classes,
  strangers,
}: Pick<Result, 'classes' | 'strangers'>): ClassResult[] {
  if (!strangers) return classes;
  return classes.map((each) => ({ ...each, ...rateOf(each.accepted ?? 0, strangers.tested) }));
}

export function classRows(
  result: Result,
  more: TableColumns<ClassResult> = {},
): [header: string[], rows: string[][]] {
  return cellsOf(classErrors(result), {
    class: (each) => each.class,
    ...SIZE_COLUMNS,
    ...{ TP: ({ tp }) => tp, FP: ({ fp }) => fp, TN: ({ tn }) => tn, FN: ({ fn }) => fn },
    [result.strangers ? 'strangers' : 'FPR']: ({ fpr }) => formatRate(fpr),
    '95% interval': ({ fprInterval }) => formatInterval(fprInterval),
    ...more,
  });
}

export function resultTable(result: Result): string {
  return [textTable(...classRows(result)), '', ...resultSentences(result)].join('\n');
}

const CELL_COLUMNS: TableColumns<MeasuredCell> = {
  FPR: (cell) => formatRate(errorOf(cell).fpr),
  '95% interval': (cell) => formatInterval(errorOf(cell).fprInterval),
  multipositive: ({ multipositiveRate }) => formatPercent(multipositiveRate),
  size: ({ bytes }) => formatBytes(bytes),
  'build s': ({ steps }) => steps[0].seconds.toFixed(2),
  'test s': ({ steps }) => steps[1]?.seconds.toFixed(2) ?? '-',
  shuffled: ({ shuffledBytes }) => formatBytes(shuffledBytes),
  memory: ({ peakMemoryBytes }) => formatBytes(peakMemoryBytes),
};

export function cellRows(cells: Cell[]): [header: string[], rows: string[][]] {
  const header = Object.keys(CELL_COLUMNS);
  const failed = header.map((_, i) => (i === 0 ? 'failed' : ''));
  const dimensions = varying(cells);
  const rows = cells.map((cell) => [
    describeSetting(cell, dimensions.length > 0 ? dimensions : ['p']),
    ...(isMeasured(cell) ? cellsOf([cell], CELL_COLUMNS)[1][0] : failed),
  ]);
  return [['setting', ...header], rows];
}
