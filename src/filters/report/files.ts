/** Writes `results.json`, `results.csv` and `report.html`. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatPercent, formatRate, plural } from '../../base/units';
import { reportCsv, type CsvRow } from './csv';
import { runFigures, sweepFigures } from './figures';
import { renderPage, type Page } from './page';
import { errorOf, type ClassResult, type Result } from './results';
import { cellRows, classRows, resultSentences } from './summaries';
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

export function writeRunReport(folder: string, result: Result): void {
  const { p, rows, multipositiveRate, classes } = result;
  const target = p === null ? '' : ` against a target of ${formatP(p)}`;
  const rate = formatRate(errorOf(result).fpr) + target;
  const [header, cells] = classRows(result);
  writeReport(folder, result, classes.map(classRow), {
    headline: result.strangers
      ? `Each of ${plural(result.keys ?? 0, 'key')} gets exactly its class, and ${result.closed ? 'any other key an arbitrary one' : `a class accepts a stranger at ${rate}`}.`
      : `The filters miss none of ${plural(result.tested, 'row')} and err at ${rate}, so ${formatPercent(multipositiveRate)} of rows have more than one class.`,
    paragraphs: [
      `${plural(rows, 'row')} in the ${result.format} format. ${resultSentences(result).join(' ')}`,
    ],
    figures: runFigures(result),
    table: { title: 'Every class', header, rows: cells },
  });
}

export function writeSweepReport(folder: string, sweep: Sweep): void {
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
    headline: conclusion,
    paragraphs: [
      `${plural(cells.length, 'setting')} on ${plural(rows, 'row')} in ${plural(classes.length, 'class', 'classes')}${fixed && ` (${fixed})`}.${sampled}`,
      ...measured.flatMap(({ remark }) => remark ?? []).slice(0, 1),
      ...failures,
    ],
    figures: sweepFigures(sweep),
    table: { title: 'Every setting', header, rows: table },
  });
  const byClass = measured.flatMap((cell) =>
    cell.classes.map((each) => ({ ...settingOf(cell), ...classRow(each) })),
  );
  writeFileSync(join(folder, 'classes.csv'), reportCsv(byClass));
}
