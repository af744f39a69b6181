import { spawnSync } from 'node:child_process';
import { digest } from '../checks/digest';
import { expect } from '../checks/expect';
import { forEachRow } from '../data/lines';
import { ratings } from '../data/ratings';
import { respelled } from '../data/respelled';
import type { Case, Check, Contestant } from '../harness/case';
import { ourCommand } from '../harness/contestants';
import { installCrate } from '../harness/install';
import { race } from '../harness/race';
import { faster, growth, target, timesAsFast } from '../harness/targets';
import { grouped } from '../report/numbers';
import { P } from './common';

/** The titles ascend, so the output is right if they still do, and no more than `lost` are missing. */
function keepsDistinct(rows: number, lost: number): Check {
  return ({ stdout }) => {
    let [kept, last] = [0, 0];
    forEachRow(stdout, (bytes, start) => {
      let title = 0;
      for (let at = start + 2; bytes[at] !== 9; at++) title = 10 * title + (bytes[at] ?? NaN) - 48;
      expect(title > last, `title ${title} is repeated or out of order`);
      [kept, last] = [kept + 1, title];
    });
    expect(kept <= rows && rows - kept <= lost, `${kept} of ${rows} distinct lines were kept`);
    return { errorRate: (rows - kept) / rows };
  };
}

export const dedupe: Case = {
  name: 'dedupe',
  title: 'Dropping repeated lines',
  skip: () => (spawnSync('mawk', ['BEGIN {}']).status === 0 ? undefined : 'mawk is not installed'),
  async run(context) {
    const { file, rows } = await ratings(context.scale);
    const entries = await race(context, 5, [
      ourCommand(
        'bloomstream',
        ['dedupe', file, '-p', `${P}`, '--quiet'],
        keepsDistinct(rows, P * rows),
      ),
      {
        name: 'mawk',
        command: ['mawk', '!seen[$0]++', file],
        check: keepsDistinct(rows, 0),
        runs: 3,
      },
      {
        name: 'huniq 2.7.0',
        command: async () => [await installCrate('huniq', '2.7.0')],
        stdin: file,
        check: keepsDistinct(rows, 0),
      },
    ]);
    const [ours, awk, huniq] = entries;
    return {
      workload:
        `${grouped(rows)} distinct lines, which fill both sides the most, from a file to a file. Each side ` +
        `is one process. mawk is exact and keeps every line; huniq keeps a 64-bit hash of each; we keep a filter, and may drop a share of ${P}.`,
      entries,
      targets: [
        timesAsFast("dedupe against awk '!seen[$0]++'", ours, awk, 8),
        faster('dedupe against huniq', ours, huniq),
        target("dedupe: memory beside awk's", (100 * ours.peakBytes) / awk.peakBytes, [
          'at most',
          20,
          '%',
        ]),
      ],
    };
  },
};

export const dedupeForms: Case = {
  name: 'dedupe-forms',
  title: 'Streaming dedupe by a key, from CRLF and JSON Lines',
  async run(context) {
    const data = await ratings(context.scale);
    const byKey = (name: string, file: string, hasHeader = true): Contestant =>
      ourCommand(name, ['dedupe', file, '--key', 'tconst', '-p', `${P}`, '--quiet'], (run) => {
        if (hasHeader) return keepsDistinct(data.rows, P * data.rows)(run);
        const lost = data.rows - 1 - digest([run.stdout]).rows;
        expect(lost >= 0 && lost <= P * data.rows, `${lost} distinct rows were dropped`);
        return { errorRate: lost / data.rows };
      });
    const entries = await race(context, 5, [
      byKey('TSV', data.file),
      byKey('TSV with CRLF', (await respelled(data, 'crlf')).file),
      byKey('JSON Lines', (await respelled(data, 'json')).file, false),
    ]);
    const [tsv, crlf, json] = entries;
    return {
      workload: `${grouped(data.rows)} ratings with distinct keys, at p = ${P}.`,
      entries,
      targets: [
        growth('Streaming dedupe of CRLF against TSV', tsv, crlf, 1.3),
        growth('Streaming dedupe of JSON Lines against TSV', tsv, json, 3),
      ],
    };
  },
};
