import { rightFilters } from '../checks/filters';
import { ratings } from '../data/ratings';
import type { Case } from '../harness/case';
import { compileC } from '../harness/install';
import { peerFile } from '../harness/paths';
import { race } from '../harness/race';
import { largestTask, target, timesAsFast, within } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourChain, P, polarsWithAbloom } from './common';

const compileSplitBlock = (): Promise<string> =>
  compileC(peerFile('split_block.c'), {
    headers: [peerFile('xxh64.h')],
    flags: ['-mavx2', '-march=native'],
  });

export const chain: Case = {
  name: 'chain',
  title: 'Count, build and test on local cores',
  async run(context) {
    const data = await ratings(context.scale);
    const entries = await race(context, 5, [
      ourChain('bloomstream, classic', data, '--format', 'classic'),
      ourChain('bloomstream, blocked', data, '--format', 'blocked'),
      { ...(await polarsWithAbloom(data)), runs: 3 },
      {
        name: 'C with AVX2, one thread',
        command: async () => [await compileSplitBlock(), data.file, `${P}`],
        check: rightFilters(data.classSizes, P),
      },
    ]);
    const [classic, blocked, polars, c] = entries;
    const blockedError = (blocked.figures.errorRate ?? NaN) / P;
    return {
      workload:
        `${grouped(data.rows)} generated ratings in ten classes, at p = ${P}. The peers read the ` +
        'file once, hold every key or its hash in memory and store no filter.',
      entries,
      targets: [
        ...[1.5, 2.5].map((times) =>
          timesAsFast('Classic chain against polars with abloom', classic, polars, times),
        ),
        ...[4, 6].map((times) =>
          timesAsFast('Blocked chain against polars with abloom', blocked, polars, times),
        ),
        within('Blocked chain against C with AVX2', blocked, c, 1.25),
        target(`${blocked.name}: measured error`, blockedError, ['at most', 1.1, 'p']),
        largestTask(classic, 300),
        largestTask(blocked, 300),
      ],
    };
  },
};
