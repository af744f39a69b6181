import { someTitles } from '../data/joins';
import { ratings } from '../data/ratings';
import type { Case, Entry, Target } from '../harness/case';
import { race } from '../harness/race';
import { timeOf } from '../harness/statistics';
import { target } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourJoin } from './common';

const SIDES = [
  { side: 'tiny', share: 0.0001 },
  { side: 'middling', share: 0.1 },
  { side: 'equal', share: 1 },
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
    for (const { side, share } of SIDES) {
      const data = await someTitles(large, share);
      const using = (strategy: string) => ourJoin(`${side}, ${strategy}`, data, strategy);
      const [auto, ...fixed] = await race(context, 3, [
        using('auto'),
        { ...using('broadcast'), refusal: TOO_LARGE },
        using('bloom'),
        using('repartition'),
      ]);
      const best = Math.min(...fixed.filter(({ status }) => status !== 'refused').map(timeOf));
      const label = `Auto against the best strategy, ${side} side`;
      targets.push(target(label, timeOf(auto) / best, ['at most', 1.2, 'times the time']));
      entries.push(auto, ...fixed);
      sizes.push(`${grouped(data.smallRows)} (${side})`);
    }
    return {
      workload: `${grouped(large.rows)} ratings joined with titles: ${sizes.join(', ')}.`,
      entries,
      targets,
    };
  },
};
