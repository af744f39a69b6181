/** Results as a terminal shows them. */
import { formatBytes, formatCount, formatPercent, formatRate, plural, sum } from '../base/units';
import { bitsPerKey, type BuiltClass, type Interval, type Result } from './results';
import { describeSetting, isMeasured, varying, type Cell } from './sweep-results';
import { textTable } from './text-table';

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

function sizeSentence(classes: BuiltClass[]): string {
  const bytes = formatBytes(sum(classes.map(({ m }) => m / 8)));
  const keys = sum(classes.map(({ n }) => n));
  const each =
    keys > 0 ? ` for ${plural(keys, 'key')}, ${bitsPerKey(classes).toFixed(1)} bits a key` : '';
  return `${plural(classes.length, 'filter takes', 'filters take')} ${bytes}${each}.`;
}

export function builtTable(classes: BuiltClass[]): string {
  const rows = classes.map((each) => [each.class, ...[each.n, each.m, each.k].map(formatCount)]);
  return `${textTable(['class', 'n', 'm (bits)', 'k'], rows)}\n\n${sizeSentence(classes)}`;
}

export function resultSentences(result: Result): string[] {
  const { rows, tested, fpr, fprInterval, p, multipositive, classes, remark } = result;
  const target = p === null ? '' : ` against a target of ${p}`;
  const negatives = sum(classes.map(({ fp, tn }) => fp + tn));
  return [
    sizeSentence(classes),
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

export function classRows({ classes }: Result): [header: string[], rows: string[][]] {
  const rows = classes.map(({ class: name, n, m, k, tp, fp, tn, fn, fpr, fprInterval }) => [
    name,
    ...[n, m, k, tp, fp, tn, fn].map(formatCount),
    formatRate(fpr),
    formatInterval(fprInterval),
  ]);
  return [['class', 'n', 'm (bits)', 'k', 'TP', 'FP', 'TN', 'FN', 'FPR', '95% interval'], rows];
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
      formatRate(cell.fpr),
      formatInterval(cell.fprInterval),
      formatPercent(cell.multipositiveRate),
    ];
    const times = cell.steps.map(({ seconds }) => seconds.toFixed(2));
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
