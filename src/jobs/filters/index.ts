/** `count`, `build`, `test` and `run`: what happens before and after their scripts. */
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isRemote } from '../../base/paths';
import { escapeField } from '../../base/text';
import { sum } from '../../base/units';
import type { FilterSet } from '../../bloom/filter-set';
import type { Chain } from '../../chain/chain';
import type { Job } from '../../chain/job';
import { writeRunReport } from '../../report/files';
import type { BuiltClass, Result } from '../../report/results';
import { builtTable, countsTable, resultTable } from '../../report/summaries';
import { writeFolder } from '../../store/folder';
import type { LoadOptions } from '../../store/foreign-file';
import { builtFilters, countsOf, guardBuild, reportSharedKeys } from './built';
import { provideFilters } from './given';
import { describeBuilt, measure } from './measure';
import { warnOfOverfull } from './overfull';
import { prepareInput, scriptFor, type FilterSettings } from './settings';

async function start(
  chain: Chain,
  script: string,
  paths: string[],
  settings: FilterSettings,
): Promise<void> {
  chain.datasets.addTable(await prepareInput(paths, settings.rows, chain.workspace));
  guardBuild(chain, settings);
  await chain.run(script, scriptFor(settings));
}

async function keepCounts(chain: Chain): Promise<Map<string, number>> {
  const counts = await countsOf(chain);
  const lines = [...counts].map(([name, rows]) => `${escapeField(name)}\t${rows}\n`);
  writeFileSync(join(chain.workspace.draft, 'counts.tsv'), lines.join(''));
  return counts;
}

async function keepFilters(chain: Chain): Promise<[FilterSet, BuiltClass[]]> {
  if (chain.datasets.has('counts')) await keepCounts(chain);
  const set = await builtFilters(chain);
  await reportSharedKeys(chain);
  return [set, describeBuilt(set, writeFolder(chain.workspace.draft, set))];
}

/** In the output folder a filter's file is named from there; on stdout, in full. */
export function withFullPaths<T extends BuiltClass>(classes: T[], output = ''): T[] {
  const full = (file: string): string =>
    isRemote(output) ? output.replace(/\/*$/, `/${file}`) : resolve(output, file);
  return classes.map((each) => ({ ...each, file: each.file && full(each.file) }));
}

function summarize(chain: Chain, result: Result, table: (result: Result) => string): string {
  const { draft, options } = chain.workspace;
  writeRunReport(draft, result);
  return options.json
    ? JSON.stringify({ ...result, classes: withFullPaths(result.classes, options.output) })
    : table(result);
}

export function countJob(paths: string[], settings: FilterSettings): Job {
  return {
    results: ['counts'],
    run: (chain) => start(chain, 'count', paths, settings),
    async finish(chain, rejected) {
      const classes = [...(await keepCounts(chain))].map(([name, n]) => ({ class: name, n }));
      const json = JSON.stringify({ rows: sum(classes.map(({ n }) => n)), rejected, classes });
      return { summary: chain.workspace.options.json ? json : countsTable(classes) };
    },
  };
}

export function buildJob(paths: string[], settings: FilterSettings): Job {
  return {
    results: ['counts', 'filters'],
    run: (chain) => start(chain, 'build', paths, settings),
    async finish(chain, rejected) {
      const { json, output } = chain.workspace.options;
      const [set, classes] = await keepFilters(chain);
      if (settings.capacity !== undefined) warnOfOverfull(set);
      const { p, format } = settings;
      const built = {
        rows: sum(classes.map(({ n }) => n)),
        rejected,
        p,
        format,
        classes: withFullPaths(classes, output),
      };
      return { summary: json ? JSON.stringify(built) : builtTable(classes) };
    },
  };
}

export function testJob(
  paths: string[],
  filters: string,
  options: LoadOptions,
  settings: FilterSettings,
): Job {
  let set: FilterSet;
  return {
    results: ['scores'],
    async run(chain) {
      set = await provideFilters(chain, filters, options);
      const { format, keyType } = set.filter(set.classes[0]);
      await start(chain, 'test', paths, { ...settings, format, keyType });
    },
    async finish(chain, rejected) {
      return {
        summary: summarize(
          chain,
          await measure(chain, set, describeBuilt(set), rejected),
          resultTable,
        ),
      };
    },
  };
}

export function fullJob(
  paths: string[] | ((chain: Chain) => string[]),
  settings: FilterSettings,
  table = resultTable,
): Job {
  return {
    results: ['counts', 'filters', 'scores'],
    run: (chain) =>
      start(chain, 'run', typeof paths === 'function' ? paths(chain) : paths, settings),
    async finish(chain, rejected) {
      const [set, built] = await keepFilters(chain);
      return { summary: summarize(chain, await measure(chain, set, built, rejected), table) };
    },
  };
}
