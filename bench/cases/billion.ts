import { statSync } from 'node:fs';
import { expectEqual } from '../checks/expect';
import { titleSet } from '../data/title-set';
import { ratings } from '../data/ratings';
import type { Case, Contestant } from '../harness/case';
import { ourJob, readJson } from '../harness/contestants';
import { bundlePeer } from '../harness/install';
import { fromRoot } from '../harness/paths';
import { race } from '../harness/race';
import { growth, largestProcess, target } from '../harness/targets';
import { grouped } from '../report/numbers';

const LOOKUPS = 300_000;

export const billion: Case = {
  name: 'billion',
  title: 'Asking a set of a billion keys',
  async run(context) {
    const data = await ratings(context.scale);
    const keys = Math.round(1e9 * context.scale);
    const [small, large] = [await titleSet(data.rows), await titleSet(keys)];
    const program = bundlePeer('library/lookups', context.scratch);
    const lookups = (name: string, set: string, size: number): Contestant => ({
      name,
      command: [...program, fromRoot(), set, `${size}`, `${LOOKUPS}`],
      check({ stdout }) {
        const { found, lookupNanos } = readJson<{ found: number; lookupNanos: number }>(stdout);
        expectEqual('the number of keys found', found, LOOKUPS);
        return { lookupNanos };
      },
    });
    const filter = (name: string, set: string): Contestant =>
      ourJob(name, ['filter', set, data.file], ({ stdout }) => {
        expectEqual('the size of what passed', statSync(stdout).size, statSync(data.file).size);
        return {};
      });
    const entries = await race(context, 5, [
      lookups('lookups, small set', small, data.rows),
      lookups('lookups, large set', large, keys),
      filter('filter, small set', small),
      filter('filter, large set', large),
    ]);
    const [few, many, filterSmall, filterLarge] = entries;
    const slower = (many.figures.lookupNanos ?? NaN) / (few.figures.lookupNanos ?? NaN);
    return {
      workload:
        `Sets of ${grouped(data.rows)} and of ${grouped(keys)} keys, in the system's file cache. The library opens each and ` +
        `looks up ${grouped(LOOKUPS)} random keys, one at a time. \`filter\` passes ${grouped(data.rows)} ratings through each.`,
      entries,
      targets: [
        target('One lookup in the large set against the small', slower, [
          'at most',
          10,
          'times the time',
        ]),
        growth('Filter through the large set against the small', filterSmall, filterLarge, 3),
        largestProcess(filterLarge, 300),
      ],
    };
  },
};
