import type { Result } from '../harness/case';
import type { Chart } from './charts';
import { dropouts, entryTable, targetTable, type Table } from './tables';

function table([header = [], ...rows]: Table): string {
  const rule = header.map((_, column) => (column === 0 ? '---' : '--:'));
  return [header, rule, ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
}

function section({ name, title, workload, date, entries, targets }: Result): string[] {
  return [
    `## ${title}`,
    `${workload} Measured on ${date} with \`npm run bench -- ${name}\`.`,
    table(entryTable(entries)),
    table(targetTable(targets)),
    ...dropouts(entries).map((text) => `~~~text\n${text}\n~~~`),
  ];
}

function machines(results: Result[]): string[] {
  const names = (keep: (result: Result) => boolean): string =>
    results
      .filter(keep)
      .map(({ name }) => `\`${name}\``)
      .join(', ');
  const hardware = [...new Set(results.map((result) => result.hardware))];
  const programs = [...new Set(results.flatMap(({ versions }) => Object.keys(versions)))];
  const versionsOf = (program: string): string =>
    [...new Set(results.flatMap(({ versions }) => versions[program] ?? []))].sort().join(' or ');
  return [
    '## Hardware and versions',
    ...hardware.map((machine) => `${machine}: ${names((result) => result.hardware === machine)}.`),
    `${programs.map((program) => `${program} ${versionsOf(program)}`).join(', ')}. Each case's JSON file has its own.`,
  ];
}

export function markdownReport(results: Result[], charts: Chart[]): string {
  return [
    '# Benchmark results',
    '`npm run bench` writes this page from the JSON files beside it.',
    'Times are wall-clock medians of interleaved runs, start-up included; the spread is the ' +
      'fastest and the slowest run. Peak memory is that of the largest single process. Every ' +
      "run's answer was checked.",
    ...charts.map(({ file, description }) => `![${description}](${file})`),
    ...results.flatMap(section),
    ...machines(results),
  ].join('\n\n');
}
