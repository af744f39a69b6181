/** What the filter jobs leave in their output, and say of it. */
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { childOf } from '../../base/paths';
import { isUrl } from '../../hadoop/protocol';
import type { BloomSet } from '../../sets/bloom/set';
import { CATALOG, encodeCatalog } from '../../sets/ribbon/catalog';
import { writeFolder } from '../../sets/store/folder';
import { shardReader, writeRibbon } from '../../sets/store/ribbon';
import type { Chain } from '../../steps/chain';
import type { Outcome } from '../../steps/job';
import type { BuildSettings, ClassOptions } from '../flags';
import { writeRunReport } from '../report/files';
import { originOf } from '../report/origin';
import type { BuiltClass, Result } from '../report/results';
import { resultTable } from '../report/summaries';
import { countLine } from '../tasks/count';
import { builtFilters, countsOf, reportSharedKeys } from './built';
import { describeBuilt } from './measure';
import { repeatsOf, warnOfRepeats } from './repeats';
import { builtRibbon, ribbonResult } from './ribbon';

export function keepCounts({ workspace }: Chain, counts: Iterable<[string, number]>): void {
  const lines = [...counts].map((each) => countLine(...each));
  workspace.host.write(join(workspace.tempOutput, 'counts.tsv'), lines);
}

export async function keepFilters(
  chain: Chain,
  { distinct }: BuildSettings,
): Promise<[BloomSet, BuiltClass[]]> {
  if (!distinct) warnOfRepeats(await repeatsOf(chain));
  if (chain.datasets.has('counts')) keepCounts(chain, await countsOf(chain));
  const set = await builtFilters(chain);
  await reportSharedKeys(chain);
  return [set, describeBuilt(set, writeFolder(chain.workspace.tempOutput, set))];
}

export async function keepRibbon(chain: Chain, rejected: number): Promise<Result> {
  const { catalog, paths, url } = await builtRibbon(chain);
  const { workspace } = chain;
  keepCounts(chain, new Map(catalog.classes.map((each) => [each.class, each.rows])));
  if (url === undefined) writeRibbon(workspace.tempOutput, catalog, shardReader(paths));
  else {
    writeFileSync(join(workspace.tempOutput, CATALOG), encodeCatalog(catalog));
    catalog.files.forEach(({ name }, i) => workspace.adopt(name, paths[i]));
  }
  return ribbonResult(catalog, rejected);
}

/** `results.json` names a filter's file relative to the output folder, and stdout names it in full. */
export function withFullPaths<T extends BuiltClass>(classes: T[], output = ''): T[] {
  const folder = isUrl(output) ? output : resolve(output);
  return classes.map((each) => ({ ...each, file: each.file && childOf(folder, each.file) }));
}

export function keepResult(
  { workspace, datasets }: Chain,
  result: Result,
  options: ClassOptions,
): Outcome {
  writeRunReport(
    workspace.tempOutput,
    result,
    originOf(datasets.table('input'), options, workspace.options.typed),
  );
  if (!workspace.options.json) return { summary: resultTable(result) };
  const classes = withFullPaths(result.classes, workspace.options.output);
  return { summary: JSON.stringify({ ...result, classes }) };
}
