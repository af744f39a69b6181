import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expectEqual } from '../checks/expect';
import { setBytes } from '../checks/ribbon';
import { ratingParts, ratings } from '../data/ratings';
import type { Case, Figures } from '../harness/case';
import { ourJob, readJson } from '../harness/contestants';
import { compileRust } from '../harness/install';
import { peerFile } from '../harness/paths';
import { race } from '../harness/race';
import { target, timesAsFast } from '../harness/targets';
import { grouped } from '../report/numbers';

/** The rate of a filter of 14 bits. */
const P = 2 ** -14;

export const lines: Case = {
  name: 'lines',
  title: 'A set of lines, beside a native library',
  async run(context) {
    const { keys, rows } = await ratingParts(await ratings(context.scale), 1000);
    const sized = (bytes: number): Figures => ({
      filterBytes: bytes,
      bitsPerKey: (8 * bytes) / rows,
    });
    const build = [
      'build',
      keys,
      '--lines',
      '--format',
      'ribbon',
      '-p',
      `${P}`,
      '-o',
      'set',
      '--json',
    ];
    const entries = await race(context, 7, [
      ourJob('bloomstream', build, ({ stdout, folder }) => {
        expectEqual('the number of keys', readJson<{ keys: number }>(stdout).keys, rows);
        return sized(setBytes(join(folder, 'set')));
      }),
      {
        name: 'Rust sux 0.15.4',
        command: async () => [await compileRust(peerFile('sux'), 'sux_filter'), keys],
        check({ stdout, folder }) {
          const report = readJson<{ keys: number; found: boolean }>(stdout);
          expectEqual('the number of keys', report.keys, rows);
          expectEqual('whether a sample is found', report.found, true);
          return sized(statSync(join(folder, 'filter')).size);
        },
      },
    ]);
    const [ours, sux] = entries;
    return {
      workload:
        `${grouped(rows)} keys, one on each line, into a stored filter of 14 bits. The peer is \`VFilter\`, which ` +
        'hashes on one core and solves on both. bloomstream also drops repeats, and asks the stored bytes for every key.',
      entries,
      targets: [
        timesAsFast('Ribbon of lines against sux', ours, sux, 1.5),
        target("Largest process beside sux's", (100 * ours.peakBytes) / sux.peakBytes, [
          'at most',
          50,
          '%',
        ]),
      ],
    };
  },
};
