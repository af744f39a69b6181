import { ratings, type Ratings } from '../data/ratings';
import type { Case } from '../harness/case';
import { race } from '../harness/race';
import { growth, target } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourChain, P } from './common';

/** A task may hold the filters twice: as it uses them, and on their way in or out. */
const COPIES = 2;

export const scale: Case = {
  name: 'scale',
  title: 'The blocked chain on ten times the rows',
  async run(context) {
    const blocked = (data: Ratings) =>
      ourChain(`${grouped(data.rows)} rows`, data, '--format', 'blocked');
    const entries = await race(context, 3, [
      blocked(await ratings(context.scale)),
      blocked(await ratings(10 * context.scale)),
    ]);
    const [small, large] = entries;
    const added = (figure: 'taskBytes' | 'filterBytes'): number =>
      (large.figures[figure] ?? NaN) - (small.figures[figure] ?? NaN);
    return {
      workload: `Count, build and test with \`--format blocked\`, at p = ${P}.`,
      entries,
      targets: [
        growth('Blocked chain on ten times the rows', small, large, 13),
        target(
          "The largest task's growth over the filters' growth",
          added('taskBytes') / added('filterBytes'),
          ['at most', COPIES, 'times'],
        ),
      ],
    };
  },
};
