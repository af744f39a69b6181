import { rightFilters } from '../checks/filters';
import { ratings } from '../data/ratings';
import type { Case } from '../harness/case';
import { compileC } from '../harness/install';
import { peerFile } from '../harness/paths';
import { race } from '../harness/race';
import { bitsPerKey, growth, largestTask, target, timesAsFast, within } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourChain, ourRibbon, P, polarsWithAbloom } from './common';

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
      ourRibbon('bloomstream, ribbon', data),
      ourRibbon('bloomstream, ribbon, 1,000 classes', await ratings(context.scale, 100)),
      ourChain('bloomstream, classic', data, '--format', 'classic'),
      ourChain('bloomstream, blocked', data, '--format', 'blocked'),
      await polarsWithAbloom(data),
      {
        name: 'C with AVX2, one thread',
        command: async () => [await compileSplitBlock(), data.file, `${P}`],
        check: rightFilters(data.classSizes, P),
      },
    ]);
    const [ribbon, manyClasses, classic, blocked, polars, c] = entries;
    const blockedError = (blocked.figures.errorRate ?? NaN) / P;
    return {
      workload:
        `${grouped(data.rows)} generated ratings in ten classes, at p = ${P}. The peers read the ` +
        'file once, hold every key or its hash in memory and store no filter. polars reads on both cores, and abloom builds on one and probes on both. The C program is a bound on one thread, not a product. A ribbon set takes one probe for each key where ten Bloom filters take ten.',
      entries,
      targets: [
        timesAsFast('Ribbon against polars with abloom', ribbon, polars, 9),
        bitsPerKey(ribbon, ['at most', 14.25, 'bits a key']),
        growth('Ribbon in 1,000 classes against ten', ribbon, manyClasses, 1.3),
        timesAsFast('Classic chain against polars with abloom', classic, polars, 4),
        timesAsFast('Blocked chain against polars with abloom', blocked, polars, 5),
        within('Blocked chain against C with AVX2', blocked, c, 1.25),
        target(`${blocked.name}: measured error`, blockedError, ['at most', 1.1, 'p']),
        largestTask(classic, 300),
        largestTask(blocked, 300),
      ],
    };
  },
};
