import { join } from 'node:path';
import { BloomstreamError } from '../../base/errors';
import { eachLine } from '../../base/lines';
import { tell } from '../../base/talk';
import { NULL, quote } from '../../base/text';
import { formatCount, plural } from '../../base/units';
import type { Chain } from '../../chain/chain';
import { deliver } from '../../chain/deliver';
import type { Job, Outcome } from '../../chain/job';
import { textTable } from '../../report/text-table';
import { addPeople, identify, refuseUncredited, type PeopleSettings } from './people';
import { addFilmTable, TITLES } from './tables';

/** The largest frontier that goes to every mapper as it is; a larger one goes as a filter. */
const SHIPPED_KEYS = 2_000_000;
const BAR_WIDTH = 40;

export interface DegreesSettings extends PeopleSettings {
  source: string;
  /** Infinity for no limit. */
  depth: number;
  path?: string;
  titles?: string;
  shippedKeys?: number;
}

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

async function deliverDistances(chain: Chain, rejected: number): Promise<Outcome> {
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
  tell(histogram(people));
  return outcome;
}

async function deliverPath(chain: Chain, rejected: number): Promise<Outcome> {
  const { datasets, workspace } = chain;
  const lines: string[] = [];
  eachLine(
    await datasets.chunks(['titled', 'named'].find((name) => datasets.has(name)) ?? 'path'),
    (line) => lines.push(line),
  );
  const file = join(workspace.scratch, 'path');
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

export function degreesJob(settings: DegreesSettings): Job {
  const { category, depth, path, titles, shippedKeys = SHIPPED_KEYS } = settings;
  return {
    results: ['distances'],
    async run(chain) {
      await addPeople(chain, settings);
      if (titles !== undefined && path !== undefined)
        await addFilmTable(chain, TITLES, titles, ['tconst', 'primaryTitle']);
      const source = await identify(chain, settings.source, 'source');
      const target = path === undefined ? '' : await identify(chain, path, 'path');
      await chain.run('degrees', {
        variables: {
          SOURCE: source,
          TARGET: target,
          CATEGORY: category,
          DEPTH: depth === Infinity ? -1 : depth,
          SHIPPED_KEYS: shippedKeys,
        },
      });
      if (chain.workspace.host.dryRun) return;
      if (chain.counter('hop1', 'frontier') === 0)
        await refuseUncredited(chain, source, 'source', category);
      if (target === '' || chain.datasets.has('path')) return;

      const exhausted = chain.steps.at(-1)?.counters.frontier === 0;
      await refuseUncredited(chain, target, 'path', category);
      const within = exhausted ? '' : ` within ${plural(depth, 'degree')}; try --depth all`;
      throw new BloomstreamError(
        `no chain leads from ${quote(source)} to ${quote(target)}${within}`,
      );
    },
    finish: (chain, rejected) =>
      (path === undefined ? deliverDistances : deliverPath)(chain, rejected),
  };
}
