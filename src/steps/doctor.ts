import { ensure } from '../base/errors';
import { eachLine } from '../base/lines';
import { isHidden } from '../base/paths';
import { readRange } from '../base/read';
import { formatBytes, plural, sum } from '../base/units';
import type { Check } from '../engines/engine';
import type { Files } from '../files';
import { listExisting } from '../files/file-system';
import { Destination } from '../outputs/destination';
import type { OutputOptions } from '../outputs/flags';
import type { Chain } from './chain';

/** Enough tasks that each worker of a small cluster is likely to get one. */
const PROBES = 6;

function inputCheck(path: string, files: Files): Check {
  const run = async (): Promise<string> => {
    const entries = await listExisting(files.of(path), path);
    const filled = entries.filter(
      ({ kind, name, bytes }) => kind === 'file' && bytes > 0 && !isHidden(name),
    );
    ensure(filled.length > 0, `${path} is empty: it has no file to read`);
    await readRange(files.of(path).reader(filled[0].path), 0, 1);
    const bytes = formatBytes(sum(filled.map((file) => file.bytes)));
    return `${path} can be read: ${plural(filled.length, 'file')}, ${bytes}`;
  };
  return { subject: 'input', run };
}

function outputCheck(path: string, files: Files, overwrite = false): Check {
  const run = async (): Promise<string> => {
    await new Destination(files, path, overwrite).check();
    await files.of(path).checkWritable(path);
    return `${path} can be written`;
  };
  return { subject: 'output', run };
}

/** Of the paths that a job is to be given. They change nothing. */
export function pathChecks(
  inputs: string[],
  { output, overwrite }: OutputOptions,
  files: Files,
): Check[] {
  const checks = inputs.map((path) => inputCheck(path, files));
  return output === undefined ? checks : [...checks, outputCheck(output, files, overwrite)];
}

/** Runs a real job, as nothing else can tell what a task finds on a worker. */
export function workersCheck(chain: Chain): Check {
  const run = async (): Promise<string> => {
    const names = Array.from(
      { length: chain.workspace.options.mappers ?? PROBES },
      (_, i) => `ping${i}`,
    );
    for (const name of names) chain.data(name, ['word'], ['ping']);
    await chain.step({ name: 'probe', from: names, map: ['probe'], sortFields: 1, columns: [] });
    const workers = new Set<string>();
    eachLine(await chain.datasets.chunks('probe'), (line) =>
      workers.add(line.replace(/(.*)\t(.*)/, '$2 on $1')),
    );
    return `${plural(workers.size, 'worker')} ran a task: ${[...workers].sort().join(', ')}`;
  };
  return { subject: 'Node', run };
}
