import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, expectEqual, expectErrorNear } from '../checks/expect';
import { ratings, titleId } from '../data/ratings';
import type { Case, Check } from '../harness/case';
import { ourCommand, ourJob, readJson } from '../harness/contestants';
import { race } from '../harness/race';
import { largestTask } from '../harness/targets';
import { grouped } from '../report/numbers';
import { P } from './common';

const BITS = 5e9;
const SAMPLE = 10_000;
const YARN_CONTAINER_MB = 1024;

/**
 * The keys are estimated from the bits that are set. Were only the first 2^32 bits reachable, more
 * keys would collide and the estimate would fall short by 0.27%.
 */
function holdsEveryKey(rows: number, bits: number): Check {
  return ({ stdout }) => {
    const { filters } = readJson<{ filters: { m: number; estimatedKeys: number }[] }>(stdout);
    const [filter] = filters;
    expect(filter !== undefined && filters.length === 1, `${filters.length} filters, not one`);
    const { m, estimatedKeys } = filter;
    expect(Math.abs(m / bits - 1) < 0.01, `m is ${m}, not about ${bits}`);
    const tolerance = Math.max(0.001, 0.5 / Math.sqrt(rows));
    expect(Math.abs(estimatedKeys / rows - 1) < tolerance, `${estimatedKeys} keys, not ${rows}`);
    return { filterBytes: m / 8 };
  };
}

function findsOnly(present: string[], absent: string[]): Check {
  return ({ stdout }) => {
    const lines = readFileSync(stdout, 'utf8').split('\n').slice(0, -1);
    expectEqual('the number of answers', lines.length, present.length + absent.length);
    const found = new Set(lines.flatMap((line) => /^(.+)\t.+$/.exec(line)?.[1] ?? []));
    expectEqual('the number of misses', present.filter((key) => !found.has(key)).length, 0);
    expectErrorNear(P, absent.filter((key) => found.has(key)).length, absent.length);
    return {};
  };
}

export const huge: Case = {
  name: 'huge',
  title: 'One filter of five billion bits',
  async run(context) {
    const { file, rows } = await ratings(context.scale);
    const bits = Math.round(BITS * context.scale);
    const capacity = Math.ceil((bits * Math.LN2 ** 2) / -Math.log(P));
    const filter = join(context.scratch, 'filter');

    const sampled = Array.from({ length: SAMPLE }, (_, i) => 1 + Math.floor((i * rows) / SAMPLE));
    const present = sampled.map(titleId);
    const absent = sampled.map((row) => titleId(rows + row));
    const stdin = join(context.scratch, 'keys');
    writeFileSync(stdin, [...present, ...absent, ''].join('\n'));

    const sizing = ['--single', '--capacity', `${capacity}`, '-p', `${P}`, '--reducers', '4'];
    const entries = await race(context, 3, [
      // What the build wrote is checked by the two commands that read it.
      ourJob('build', ['build', file, ...sizing, '-o', filter, '--overwrite'], () => ({})),
      ourCommand('inspect', ['inspect', filter, '--json'], holdsEveryKey(rows, bits)),
      { ...ourCommand('lookup', ['lookup', filter], findsOnly(present, absent)), stdin },
    ]);
    return {
      workload:
        `${grouped(rows)} keys in a classic filter of ${grouped(bits)} bits, built by four ` +
        `reducers; then ${grouped(SAMPLE)} present and as many absent keys looked up.`,
      entries,
      targets: [largestTask(entries[0], YARN_CONTAINER_MB)],
    };
  },
};
