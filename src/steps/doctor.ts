import { eachLine } from '../base/lines';
import { plural } from '../base/units';
import type { Check } from '../engines/engine';
import type { Chain } from './chain';

/** Enough tasks that each worker of a small cluster is likely to get one. */
const PROBES = 6;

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
