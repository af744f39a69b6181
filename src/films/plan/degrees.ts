import { logInfo } from '../../base/log';
import { NULL } from '../../base/text';
import { tabulate } from '../../base/text-table';
import type { Chain } from '../../steps/chain';
import { deliver } from '../../steps/deliver';
import type { Outcome } from '../../steps/job';

const BAR_WIDTH = 40;

function histogram(people: Map<string, number>): string {
  const most = Math.max(...people.values());
  const rank = ([distance]: [string, number]): number =>
    distance === NULL ? Infinity : Number(distance);
  const rows = [...people].sort((a, b) => rank(a) - rank(b));
  const [header, ...lines] = tabulate(rows, {
    distance: ([distance]) => (distance === NULL ? 'not reached' : distance),
    people: ([, count]) => count,
  }).split('\n');
  const bar = (count: number): string => '#'.repeat(Math.ceil((BAR_WIDTH * count) / most));
  return [header, ...lines.map((line, i) => `${line}  ${bar(rows[i][1])}`)].join('\n');
}

export async function deliverDistances(chain: Chain, rejected: number): Promise<Outcome> {
  const named = chain.datasets.has('named');
  const people = new Map<string, number>();
  const outcome = await deliver(chain, {
    dataset: named ? 'named' : 'distances',
    columns: ['nconst', 'distance', ...(named ? ['name'] : [])],
    mapRow: (fields) => (people.set(fields[1], (people.get(fields[1]) ?? 0) + 1), fields),
    rejected,
    details: () => ({
      histogram: Object.fromEntries(
        [...people].map(([at, count]) => [at === NULL ? 'unreached' : at, count]),
      ),
    }),
  });
  logInfo(histogram(people));
  return outcome;
}

export async function deliverPath(chain: Chain, rejected: number): Promise<Outcome> {
  const { datasets, workspace } = chain;
  const last = ['titled', 'named'].find((name) => datasets.has(name)) ?? 'path';
  const lines = (await datasets.lines(last)).sort((a, b) => parseInt(a) - parseInt(b));
  const file = workspace.scratchFile();
  workspace.host.write(file, lines);
  chain.provide('result', file, lines);
  const columns = ['distance', 'nconst', 'tconst'];
  if (datasets.has('names')) columns.push('name');
  if (datasets.has('titles')) columns.push('title');
  return deliver(chain, { dataset: 'result', columns, sortUpTo: 0, rejected });
}
