import { expectEqual } from '../checks/expect';
import { ratings } from '../data/ratings';
import type { Case } from '../harness/case';
import { readJson } from '../harness/contestants';
import { compileRust } from '../harness/install';
import { peerFile } from '../harness/paths';
import { race } from '../harness/race';
import { bitsPerKey, timesAsFast } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourRibbon } from './common';

export const closed: Case = {
  name: 'closed',
  title: 'A closed set: each key to its class in the least space',
  async run(context) {
    const data = await ratings(context.scale);
    const entries = await race(context, 3, [
      ourRibbon('bloomstream, closed', data, { closed: true }),
      {
        name: 'Rust compressed_map',
        command: async () => [await compileRust(peerFile('compressed_map'), 'closed'), data.file],
        check({ stdout }) {
          const { right, bytes } = readJson<{ right: number; bytes: number }>(stdout);
          expectEqual('the number of right answers', right, data.rows);
          return { bitsPerKey: (8 * bytes) / data.rows, filterBytes: bytes };
        },
      },
    ]);
    return {
      workload:
        `${grouped(data.rows)} generated ratings in ten classes, whose entropy is 2.49 bits. Both ` +
        'sides read the file, build on both cores, store the result and ask it for every key. ' +
        'The peer holds all keys in memory.',
      entries,
      targets: [
        bitsPerKey(entries[0], ['under', 2.7, 'bits a key']),
        timesAsFast('Closed ribbon against compressed_map', ...entries, 5),
      ],
    };
  },
};
