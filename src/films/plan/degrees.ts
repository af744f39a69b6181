import { eachLine } from '../../base/lines';
import { logInfo } from '../../base/log';
import { NULL } from '../../base/text';
import { textTable } from '../../base/text-table';
import { formatCount } from '../../base/units';
import type { Chain } from '../../steps/chain';
import { deliver } from '../../steps/deliver';
import type { Outcome } from '../../steps/job';

const BAR_WIDTH = 40;

function histogram(people: Map<string, number>): string {
  const most = Math.max(...people.values());
  const distances = [...people.keys()].sort(
    (a, b) => (a === NULL ? Infinity : Number(a)) - (b === NULL ? Infinity : Number(b)),
  );
  const rows = distances.map((distance) => [
    distance === NULL ? 'not reached' : distance,
    formatCount(people.get(distance) ?? 0),
  ]);
  const bars = [
    '',
    ...distances.map(
      (distance) => '  ' + '#'.repeat(Math.ceil((BAR_WIDTH * (people.get(distance) ?? 0)) / most)),
    ),
  ];
  return textTable(['distance', 'people'], rows)
    .split('\n')
    .map((line, i) => line + bars[i])
    .join('\n');
}

export async function deliverDistances(chain: Chain, rejected: number): Promise<Outcome> {
  const named = chain.datasets.has('named');
  const people = new Map<string, number>();
  const outcome = await deliver(chain, {
    dataset: named ? 'named' : 'distances',
    columns: ['nconst', 'distance', ...(named ? ['name'] : [])],
    shape: (fields) => (people.set(fields[1], (people.get(fields[1]) ?? 0) + 1), fields),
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
  const lines: string[] = [];
  eachLine(
    await datasets.chunks(['titled', 'named'].find((name) => datasets.has(name)) ?? 'path'),
    (line) => lines.push(line),
  );
  const file = workspace.scratchFile();
  workspace.host.write(
    file,
    lines.sort((a, b) => parseInt(a) - parseInt(b)),
  );
  chain.provide('result', file, lines);
  const columns = [
    'distance',
    'nconst',
    'tconst',
    ...(datasets.has('names') ? ['name'] : []),
    ...(datasets.has('titles') ? ['title'] : []),
  ];
  return deliver(chain, { dataset: 'result', columns, sortUpTo: 0, rejected });
}
