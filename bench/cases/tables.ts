import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expectEqual, expectErrorNear } from '../checks/expect';
import { quotedRatings, ratingParts, ratings, type Ratings } from '../data/ratings';
import type { Case, Check } from '../harness/case';
import { ourCommand, ourJob } from '../harness/contestants';
import { rightFilters } from '../checks/filters';
import { race } from '../harness/race';
import { growth, timesAsFast } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourChain, ourRibbon, P, polarsWithAbloom } from './common';

const FILES = 1000;

/** Each key must get its own rating, in order. A ribbon set may give no other. */
function rightAnswers({ file, rows, classSizes }: Ratings, p: number): Check {
  return ({ stdout }) => {
    const [table, answers] = [readFileSync(file, 'latin1'), readFileSync(stdout, 'latin1')];
    let [at, wrong, extra] = [0, 0, 0];
    for (const [, key, rating] of table.matchAll(/^(tt\d+)\t([\d.]+)/gm)) {
      const line = answers.slice(at, (at = answers.indexOf('\n', at) + 1) - 1);
      const own = String(Math.floor(Number(rating) + 0.5));
      if (line === `${key}\t${own}`) continue;
      const [echoed, ...classes] = line.split(/[\t,]/);
      if (echoed !== key || !classes.includes(own)) wrong++;
      extra += classes.length - 1;
    }
    expectEqual('the number of wrong answers', wrong + answers.length - at, 0);
    if (p === 0) expectEqual('the number of extra classes', extra, 0);
    else expectErrorNear(p, extra, rows * (classSizes.length - 1));
    return {};
  };
}

export const tables: Case = {
  name: 'tables',
  title: 'Quoted CSV, many files, and lookups in bulk',
  async run(context) {
    const data = await ratings(context.scale);
    const [csv, parts] = [await quotedRatings(data), await ratingParts(data, FILES)];
    const [filters, set] = [join(context.scratch, 'filters'), join(context.scratch, 'set')];
    const entries = await race(context, 5, [
      ourJob(
        'classic, TSV',
        ['run', data.file, '-o', filters, '--overwrite', '--json'],
        rightFilters(data.classSizes, P),
      ),
      ourChain('classic, quoted CSV', csv),
      ourChain(`classic, ${grouped(FILES)} files`, parts),
      {
        ...ourCommand('classic, lookup', ['lookup', filters], rightAnswers(data, P)),
        stdin: parts.keys,
      },
      ourRibbon('ribbon, TSV', data, { output: set }),
      ourRibbon('ribbon, quoted CSV', data, { input: csv.file }),
      ourRibbon(`ribbon, ${grouped(FILES)} files`, data, { input: parts.file }),
      {
        ...ourCommand('ribbon, lookup', ['lookup', set], rightAnswers(data, 0)),
        stdin: parts.keys,
      },
      { ...(await polarsWithAbloom(csv)), name: 'polars with abloom, quoted CSV' },
    ]);
    const targets = [0, 4].flatMap((first) => {
      const [tsv, ...others] = entries.slice(first, first + 4);
      return others.flatMap((other, i) =>
        tsv ? growth(`${other.name} against run on TSV`, tsv, other, [1.5, 1.3, 2][i] ?? NaN) : [],
      );
    });
    return {
      workload:
        `\`run\` on ${grouped(data.rows)} ratings at p = ${P}: as one TSV file, as CSV with quoted keys and ` +
        `a quoted note that has a line break in one row of 10,000, and as ${grouped(FILES)} files. Then ` +
        '`lookup` of every key from stdin. The peer holds every key in memory and stores no filter.',
      entries,
      targets: [
        ...targets,
        timesAsFast('Ribbon on quoted CSV against polars with abloom', entries[5], entries[8], 4),
      ],
    };
  },
};
