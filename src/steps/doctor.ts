import { ensure } from '../base/errors';
import { isHidden } from '../base/paths';
import { readRange } from '../base/read';
import { formatBytes, plural, range } from '../base/units';
import type { Check } from '../engines/engine';
import type { Files } from '../files';
import { listExisting } from '../files/file-system';
import { Destination } from '../outputs/destination';
import type { OutputOptions } from '../outputs/flags';
import type { Chain } from './chain';
import { bytesIn } from './remote-output';

/** Enough tasks that each worker of a small cluster is likely to get one. */
const PROBES = 6;

async function checkInput(path: string, files: Files): Promise<string> {
  const entries = await listExisting(files.of(path), path);
  const filled = entries.filter(
    ({ kind, name, bytes }) => kind === 'file' && bytes > 0 && !isHidden(name),
  );
  ensure(filled.length > 0, `${path} is empty: it has no file to read`);
  await readRange(files.of(path).reader(filled[0].path), 0, 1);
  return `${path} can be read: ${plural(filled.length, 'file')}, ${formatBytes(bytesIn(filled))}`;
}

async function checkOutput(path: string, files: Files, overwrite = false): Promise<string> {
  await new Destination(files, path, overwrite).check();
  await files.of(path).checkWritable(path);
  return `${path} can be written`;
}

/** Checks of the paths that a job is to be given. They change nothing. */
export function pathChecks(inputs: string[], options: OutputOptions, files: Files): Check[] {
  const { output, overwrite } = options;
  const checks = inputs.map((path): Check => ['input', () => checkInput(path, files)]);
  if (output !== undefined) checks.push(['output', () => checkOutput(output, files, overwrite)]);
  return checks;
}

/** Runs a real job, as nothing else can tell what a task finds on a worker. */
export async function checkWorkers(chain: Chain): Promise<string> {
  const names = range(chain.workspace.options.mappers ?? PROBES).map((i) => `ping${i}`);
  for (const name of names) chain.data(name, ['word'], ['ping']);
  await chain.step({ name: 'probe', from: names, map: ['probe'], sortFields: 1, columns: [] });
  const lines = await chain.datasets.lines('probe');
  const workers = new Set(lines.map((line) => line.replace(/(.*)\t(.*)/, '$2 on $1')));
  return `${plural(workers.size, 'worker')} ran a task: ${[...workers].sort().join(', ')}`;
}
