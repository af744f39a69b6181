import { join } from 'node:path';
import { packagePath } from '../base/paths';
import { shellCommand, shellWord } from '../host/host';
import { Files } from '../files';
import type { Chain } from './chain';
import type { Workspace } from './workspace';

/** Prints the `stage` command, which does to a file what a job would before its first step. */
export function printStaging(
  { host, files, options }: Workspace,
  kind: 'filters',
  from: string,
  to: string,
  recipe: object,
): void {
  const args = [
    'stage',
    kind,
    files.of(from).here(from) ?? from,
    to,
    JSON.stringify(recipe),
    `--engine=${options.engine}`,
  ];
  host.print(
    shellCommand({ program: process.execPath, args: [packagePath('dist', 'cli.js'), ...args] }),
  );
}

export async function printResults(chain: Chain, results: string[]): Promise<void> {
  const { host, options, folder, files } = chain.workspace;
  const { output } = options;
  const local = output && (Files.here(output) ?? join(folder, 'result'));
  host.print(
    "# The steps' own output. Rounds that depend on a counter are not among the steps above.",
  );
  if (local !== undefined) host.mkdir(local);
  for (const name of results.filter((each) => chain.datasets.has(each))) {
    const sort = `LC_ALL=C sort ${shellWord(await chain.datasets.file(name))}`;
    host.print(local === undefined ? sort : `${sort} > ${shellWord(join(local, `${name}.tsv`))}`);
  }
  if (output === undefined || local === undefined || local === output) return;
  const hdfs = await files.hadoop.hdfs();
  await hdfs.mkdir(output);
  await hdfs.put(
    results.filter((each) => chain.datasets.has(each)).map((name) => join(local, `${name}.tsv`)),
    output,
  );
}
