import { ratings } from '../data/ratings';
import { titles } from '../data/titles';
import type { Case, Entry, Target } from '../harness/case';
import { race } from '../harness/race';
import { timeOf } from '../harness/statistics';
import { target } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourJoin } from './common';

const SIDES = [
  { side: 'tiny', share: 0.0001, runs: 3 },
  { side: 'middling', share: 0.1, runs: 3 },
  { side: 'equal', share: 1, runs: 1 },
];

/** The advice that comes with a refusal names another strategy, or the budget to raise. */
const TOO_LARGE = /--strategy|budget|does not fit|too large/i;

export const joinPlans: Case = {
  name: 'join-plans',
  title: "The join planner's choice against every strategy",
  async run(context) {
    const large = await ratings(context.scale);
    const entries: Entry[] = [];
    const targets: Target[] = [];
    const sizes: string[] = [];
    for (const { side, share, runs } of SIDES) {
      const small = await titles(large, share);
      const using = (strategy: string) => ourJoin(`${side}, ${strategy}`, large, small, strategy);
      const [auto, ...fixed] = await race(context, runs, [
        using('auto'),
        { ...using('broadcast'), refusal: TOO_LARGE },
        using('bloom'),
        { ...using('repartition'), runs: 1 },
      ]);
      const best = Math.min(...fixed.filter(({ status }) => status !== 'refused').map(timeOf));
      const label = `Auto against the best strategy, ${side} side`;
      targets.push(target(label, timeOf(auto) / best, ['at most', 1.2, 'times the time']));
      entries.push(auto, ...fixed);
      sizes.push(`${grouped(small.rows)} (${side})`);
    }
    return {
      workload: `${grouped(large.rows)} ratings joined with titles: ${sizes.join(', ')}.`,
      entries,
      targets,
    };
  },
};
