import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, expectEqual } from '../checks/expect';
import { rightFilters } from '../checks/filters';
import { ratings, titleId } from '../data/ratings';
import type { Case, Check } from '../harness/case';
import { ourCommand, ourJob } from '../harness/contestants';
import { race } from '../harness/race';
import { growth, largestProcess, target } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourRibbon, P } from './common';

/** At this rate a key takes 52 bits, and this many times the usual rows pass 2 GiB. */
const [LEAST_P, HUGE_SCALE] = [1e-15, 27];

function prints(pattern: RegExp): Check {
  return ({ stdout }) => {
    expect(pattern.test(readFileSync(stdout, 'utf8')), `the output is not like ${pattern}`);
    return {};
  };
}

export const ribbonScale: Case = {
  name: 'ribbon-scale',
  title: 'A ribbon set of ten times the rows, and one key from it',
  async run(context) {
    const [few, many] = [await ratings(context.scale), await ratings(10 * context.scale)];
    const output = join(context.scratch, 'set');
    const [small, large] = await race(context, 3, [
      ourRibbon(`${grouped(few.rows)} rows`, few),
      ourRibbon(`${grouped(many.rows)} rows`, many, { output }),
    ]);
    const key = titleId(many.rows);
    const [version, lookup] = await race(context, 21, [
      ourCommand('--version', ['--version'], prints(/^\d+\.\d+\.\d+\n$/)),
      ourCommand(
        'lookup of one key',
        ['lookup', output, key],
        prints(new RegExp(`^${key}\t\\d+\n$`)),
      ),
    ]);
    return {
      workload: `\`run --format ribbon\` at p = ${P}; then one key is looked up in the larger set.`,
      entries: [small, large, version, lookup],
      targets: [
        growth('Ribbon on ten times the rows', small, large, 11),
        largestProcess(large, 200),
        growth('Lookup of one key against --version', version, lookup, 1.5),
        largestProcess(lookup, 80),
      ],
    };
  },
};

export const ribbonHuge: Case = {
  name: 'ribbon-huge',
  title: 'A ribbon set above 2 GiB',
  async run(context) {
    const data = await ratings(HUGE_SCALE * context.scale);
    const output = join(context.scratch, 'set');
    const entries = await race(context, 1, [
      ourRibbon('run', data, { p: LEAST_P, output }),
      ourJob('test', ['test', data.file, '--filters', output, '-o', 'scores', '--json'], (run) => {
        const figures = rightFilters(data.classSizes, LEAST_P)(run);
        expectEqual('the error rate', figures.errorRate, 0);
        return figures;
      }),
    ]);
    const megabytes = (entries[0].figures.filterBytes ?? NaN) / 1e6;
    return {
      workload: `${grouped(data.rows)} keys at p = ${LEAST_P}, built and then tested by an independent pass. One run each, since they take minutes together and show size and memory.`,
      entries,
      targets: [
        target("The set's size", megabytes, ['over', Math.ceil(2 ** 31 / 1e6), 'MB']),
        ...entries.map((entry) => largestProcess(entry, 300)),
      ],
    };
  },
};
