/** Writes `results.json`, `results.csv` and `report.html`. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { TableColumns } from '../../base/text-table';
import { formatBytes, formatCount, formatPercent, formatRate, plural } from '../../base/units';
import { reportCsv, type CsvRow } from './csv';
import { byFormat, EXPECTED, runFigures, sweepFigures, type FormatCells } from './figures';
import type { Origin } from './origin';
import { renderPage, type Page, type PageTable } from './page';
import { errorOf, isRibbonBuild, type ClassResult, type Result } from './results';
import { cellRows, classErrors, classRows, resultSentences } from './summaries';
import {
  describeSetting,
  DIMENSIONS,
  formatP,
  isMeasured,
  settingOf,
  varying,
  type Cell,
  type Sweep,
} from './sweep-results';

function writeReport(folder: string, results: object, rows: CsvRow[], page: Page): void {
  writeFileSync(join(folder, 'results.json'), JSON.stringify(results, null, 2) + '\n');
  writeFileSync(join(folder, 'results.csv'), reportCsv(rows));
  writeFileSync(join(folder, 'report.html'), renderPage(page));
}

function classRow(each: ClassResult): CsvRow {
  const { n, m, k, tp, fp, tn, fn, fpr, accepted } = each;
  const [fprLow, fprHigh] = each.fprInterval;
  const row = { class: each.class, n, m, k, tp, fp, tn, fn, fpr, fprLow, fprHigh };
  return accepted === undefined ? row : { ...row, accepted };
}

function cellRow(cell: Cell): CsvRow {
  if (!isMeasured(cell)) return { ...settingOf(cell), error: cell.error };
  const { fpr, fprInterval } = errorOf(cell);
  const { multipositive, multipositiveRate, bytes, seconds, shuffledBytes, peakMemoryBytes } = cell;
  const [fprLow, fprHigh] = fprInterval;
  const [multipositiveLow, multipositiveHigh] = cell.multipositiveInterval;
  return {
    ...settingOf(cell),
    ...{ fpr, fprLow, fprHigh },
    ...{ multipositive, multipositiveRate, multipositiveLow, multipositiveHigh, bytes, seconds },
    ...Object.fromEntries(cell.steps.map((step) => [`${step.name}Seconds`, step.seconds])),
    ...{ shuffledBytes, peakMemoryBytes, error: undefined },
  };
}

const BLOOM_SIZES =
  'n is the rows of the class, m the bits of its filter, and k the bits that each key sets.';
const RIBBON_SIZES =
  "n is the rows of the class, m its share of the set's bits, and k the probes of a lookup.";
const COUNTS =
  "TP, FP, TN and FN count true and false positives and negatives among the input's rows.";
const STRANGERS =
  'Strangers are made-up keys that are not in the input, and their column is the rate at which they pass.';

function headlineOf(result: Result): string {
  const { p, tested, classes, multipositiveRate } = result;
  const rate = `${formatRate(errorOf(result).fpr)}${p === null ? '' : ` against a target of ${formatP(p)}`}`;
  if (isRibbonBuild(result)) {
    const others = result.closed
      ? 'any other key an arbitrary one'
      : `a class accepts a stranger at ${rate}`;
    return `Each of ${plural(result.keys, 'key')} gets exactly its class, and ${others}.`;
  }
  const rows = plural(tested, 'row');
  if (classes[0].levels !== undefined && result.fpr === 0)
    return `Each of ${rows} gets exactly its class, and any other key passes a filter at up to ${p === null ? 'p' : formatP(p)}.`;
  if (classes.length === 1)
    return `The filter misses none of ${rows}. Its false-positive rate is ${rate}.`;
  return `The filters miss none of ${rows}. Their false-positive rate is ${rate}, and ${formatPercent(multipositiveRate)} of rows get more than one class.`;
}

function classesAgainstP({ cells, suffix }: FormatCells): PageTable {
  const rates = cells.map(classErrors);
  return {
    title: `Each class against p${suffix}`,
    caption:
      "Each filter's measured false-positive rate, with its false positives in brackets, and its size.",
    header: ['class', 'n', ...cells.map(({ p }) => `p = ${formatP(p)}`)],
    rows: rates[0].map(({ class: name, n }, i) => [
      name,
      formatCount(n),
      ...rates.map(
        ({ [i]: { fpr, fp, accepted = fp, m } }) =>
          `${formatRate(fpr)} (${formatCount(accepted)})\n${formatBytes(m / 8)}`,
      ),
    ]),
  };
}

export function writeRunReport(folder: string, result: Result, origin: Origin): void {
  const { rows, classes } = result;
  const expected: TableColumns<ClassResult> = {
    expected: ({ expectedFpr = 0 }) => formatRate(expectedFpr),
  };
  const [header, cells] = classRows(result, classes[0].expectedFpr === undefined ? {} : expected);
  const notes = [
    isRibbonBuild(result) ? RIBBON_SIZES : BLOOM_SIZES,
    COUNTS,
    result.strangers && STRANGERS,
    header.includes('expected') && EXPECTED,
  ];
  writeReport(folder, result, classes.map(classRow), {
    origin,
    headline: headlineOf(result),
    paragraphs: [
      `${plural(rows, 'row')} in the ${result.format} format. ${resultSentences(result).join(' ')}`,
    ],
    figures: runFigures(result),
    tables: [
      {
        title: 'Every class',
        caption: notes.filter(Boolean).join(' '),
        header,
        rows: cells,
      },
    ],
  });
}

export function writeSweepReport(folder: string, sweep: Sweep, origin: Origin): void {
  const { cells, classes, rows, conclusion } = sweep;
  const measured = cells.filter(isMeasured);
  const varied = varying(cells);
  const constant = DIMENSIONS.filter((name) => !varied.includes(name));
  const fixed = describeSetting(cells[0], constant);
  const { tested } = measured[0];
  const sampled =
    tested < rows ? ` Rates are measured on a sample of ${plural(tested, 'row')}.` : '';
  const failures = cells.flatMap((cell) =>
    isMeasured(cell) ? [] : `Failed at ${describeSetting(cell, varied)}: ${cell.error}`,
  );
  const [header, table] = cellRows(cells);
  writeReport(folder, sweep, cells.map(cellRow), {
    origin,
    headline: conclusion,
    paragraphs: [
      `${plural(cells.length, 'setting')} on ${plural(rows, 'row')} in ${plural(classes.length, 'class', 'classes')}${fixed && ` (${fixed})`}.${sampled}`,
      ...(measured.some(({ strangers }) => strangers)
        ? ['The rate of a ribbon set, or of a single filter, is measured on made-up keys.']
        : []),
      ...measured.flatMap(({ remark }) => remark ?? []).slice(0, 1),
      ...failures,
    ],
    figures: sweepFigures(sweep),
    tables: [
      { title: 'Every setting', header, rows: table },
      ...byFormat(measured).map(classesAgainstP),
    ],
  });
  const byClass = measured.flatMap((cell) =>
    cell.classes.map((each) => ({ ...settingOf(cell), ...classRow(each) })),
  );
  writeFileSync(join(folder, 'classes.csv'), reportCsv(byClass));
}
