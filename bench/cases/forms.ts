import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expectEqual } from '../checks/expect';
import { someTitles } from '../data/joins';
import { ratings } from '../data/ratings';
import { respelled } from '../data/respelled';
import type { Case, Contestant } from '../harness/case';
import { ourJob } from '../harness/contestants';
import { race } from '../harness/race';
import { growth } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourJoin, ourRibbon } from './common';

export const forms: Case = {
  name: 'forms',
  title: 'JSON Lines and quoted CSV, beside TSV',
  async run(context) {
    const data = await ratings(context.scale);
    const [json, csv] = [await respelled(data, 'json'), await respelled(data, 'quoted')];
    const [pair, set] = [await someTitles(data, 0.01), join(context.scratch, 'set')];
    const filter = (name: string, file: string): Contestant =>
      ourJob(name, ['filter', set, file], ({ stdout }) => {
        expectEqual('the size of what passed', statSync(stdout).size, statSync(file).size);
        return {};
      });
    const entries = await race(context, 5, [
      ourRibbon('run, TSV', data, { output: set }),
      ourRibbon('run, JSON Lines', data, { input: json.file }),
      filter('filter, TSV', data.file),
      filter('filter, JSON Lines', json.file),
      ourJoin('join, TSV', pair, 'auto'),
      ourJoin('join, JSON Lines', { ...pair, large: json.file }, 'auto'),
      ourJoin('join, quoted CSV', { ...pair, large: csv.file }, 'auto'),
    ]);
    const [run, runJson, filterTsv, filterJson, joinTsv, joinJson, joinCsv] = entries;
    return {
      workload:
        `${grouped(data.rows)} ratings, which as JSON Lines take three times the bytes. \`run\` builds ` +
        'a ribbon set, `filter` passes every row by it, and `join` matches 1% of the rows.',
      entries,
      targets: [
        growth('Ribbon from JSON Lines against TSV', run, runJson, 2),
        growth('Filter of JSON Lines against TSV', filterTsv, filterJson, 2),
        growth('Join of JSON Lines against TSV', joinTsv, joinJson, 2),
        growth('Join of quoted CSV against TSV', joinTsv, joinCsv, 2),
      ],
    };
  },
};
