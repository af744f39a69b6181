/** What the filter jobs leave in their output, and say of it. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { childOf } from '../../files/file-system';
import type { BloomSet } from '../../sets/bloom/set';
import { CATALOG, encodeCatalog } from '../../sets/ribbon/catalog';
import { writeFolder } from '../../sets/store/folder';
import { shardReader, writeRibbon } from '../../sets/store/ribbon';
import type { Chain } from '../../steps/chain';
import type { Outcome } from '../../steps/job';
import type { Workspace } from '../../steps/workspace';
import type { BuildSettings } from '../flags';
import { writeRunReport } from '../report/files';
import type { BuiltClass, Result } from '../report/results';
import { resultTable } from '../report/summaries';
import { countLine } from '../tasks/count';
import { builtFilters, countsOf, reportSharedKeys } from './built';
import { describeBuilt } from './measure';
import { repeatsOf, warnOfRepeats } from './repeats';
import { builtRibbon, ribbonResult } from './ribbon';

export function keepCounts(chain: Chain, counts: Iterable<[string, number]>): void {
  chain.workspace.host.write(
    join(chain.workspace.tempOutput, 'counts.tsv'),
    [...counts].map((each) => countLine(...each)),
  );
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
  const stored = await builtRibbon(chain);
  keepCounts(
    chain,
    stored.catalog.classes.map((each) => [each.class, each.rows]),
  );
  const { workspace } = chain;
  if (stored.url === undefined)
    writeRibbon(workspace.tempOutput, stored.catalog, shardReader(stored.paths));
  else {
    writeFileSync(join(workspace.tempOutput, CATALOG), encodeCatalog(stored.catalog));
    stored.catalog.files.forEach(({ name }, i) => workspace.adopt(name, stored.paths[i]));
  }
  return ribbonResult(stored.catalog, rejected);
}

/** In the output folder a filter's file is named from there; on stdout, in full. */
export function withFullPaths<T extends BuiltClass>(
  classes: T[],
  { files, options: { output = '' } }: Workspace,
): T[] {
  const folder = files.of(output).here(output) ?? output;
  return classes.map((each) => ({ ...each, file: each.file && childOf(folder, each.file) }));
}

export function keepResult({ workspace }: Chain, result: Result): Outcome {
  writeRunReport(workspace.tempOutput, result);
  if (!workspace.options.json) return { summary: resultTable(result) };
  return {
    summary: JSON.stringify({ ...result, classes: withFullPaths(result.classes, workspace) }),
  };
}
