import { expectEqual, expectErrorNear } from '../checks/expect';
import type { Case, Context, Contestant, Entry, Target } from '../harness/case';
import { readJson } from '../harness/contestants';
import { bundlePeer, installNpm } from '../harness/install';
import { fromRoot } from '../harness/paths';
import { race } from '../harness/race';
import { target } from '../harness/targets';
import type { LibraryReport } from '../peers/library/workload';
import { grouped } from '../report/numbers';
import { P } from './common';

function contestant({ scratch }: Context, name: string, from: string, keys: number): Contestant {
  return {
    name,
    command: [...bundlePeer(`library/${name}`, scratch), from, `${keys}`, `${P}`],
    check({ stdout }) {
      const report = readJson<LibraryReport>(stdout);
      const { bits, falsePositives, addNanos, lookupNanos } = report;
      expectEqual('the number of added keys found', report.truePositives, keys);
      expectErrorNear(P, falsePositives, keys);
      return { errorRate: falsePositives / keys, bitsPerKey: bits / keys, addNanos, lookupNanos };
    },
  };
}

function fasterCalls(ours: Entry, peer: Entry): Target[] {
  const fasterAt = (call: string, figure: 'addNanos' | 'lookupNanos'): Target => {
    const ratio = (peer.figures[figure] ?? NaN) / (ours.figures[figure] ?? NaN);
    return target(`${call} against npm ${peer.name}`, ratio, ['over', 1, 'times as fast'], true);
  };
  return [fasterAt('add', 'addNanos'), fasterAt('mightContain', 'lookupNanos')];
}

export const library: Case = {
  name: 'library',
  title: "The library's add and mightContain",
  async run(context) {
    const keys = Math.round(1e6 * context.scale);
    const peers = await installNpm();
    const entries = await race(context, 7, [
      contestant(context, 'bloomstream', fromRoot(), keys),
      contestant(context, 'bloomfilter', peers, keys),
      { ...contestant(context, 'bloom-filters', peers, keys), runs: 3 },
    ]);
    const [ours, ...others] = entries;
    return {
      workload:
        `${grouped(keys)} string keys added to a filter sized for p = ${P}, then as many present ` +
        'and as many absent keys looked up. Times per call start cold, warm-up included.',
      entries,
      targets: others.flatMap((peer) => fasterCalls(ours, peer)),
    };
  },
};
