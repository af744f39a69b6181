import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expectEqual } from '../checks/expect';
import { copySet, titleSet, writeChanges } from '../data/title-set';
import { ratingParts, ratings } from '../data/ratings';
import type { Case, Check, Contestant } from '../harness/case';
import { ourCommand, ourJob, readJson } from '../harness/contestants';
import { fromRoot } from '../harness/paths';
import { execute } from '../harness/process';
import { race } from '../harness/race';
import { growth, target } from '../harness/targets';
import { grouped } from '../report/numbers';

const [CHANGED, UPDATES] = [10_000, 100];
const CLI = [process.execPath, fromRoot('dist/cli.js')];

function answers(rows: number, moved: number): Check {
  return ({ stdout }) => {
    const text = readFileSync(stdout, 'latin1');
    const count = (ending: string): number => {
      let found = 0;
      for (let at = 0; (at = text.indexOf(ending, at) + 1) > 0;) found++;
      return found;
    };
    expectEqual('the keys that have moved', count('\tnew\n'), moved);
    expectEqual('the keys that have not', count('\tall\n'), rows - moved);
    return {};
  };
}

export const update: Case = {
  name: 'update',
  title: 'Changing a ribbon set',
  async run(context) {
    const inScratch = (name: string): string => join(context.scratch, name);
    const { rows, keys } = await ratingParts(await ratings(context.scale), 1000);
    const [small, large] = [await titleSet(rows), await titleSet(10 * rows)];
    const changes = writeChanges(
      inScratch('changes.tsv'),
      1,
      Math.floor((10 * rows) / CHANGED),
      CHANGED,
    );
    const updating: Contestant = {
      name: `update of ${grouped(CHANGED)} keys`,
      command: () =>
        Promise.resolve([
          ...CLI,
          'update',
          copySet(large, inScratch('large')),
          changes,
          '--class',
          'kind',
          '--json',
          '-q',
        ]),
      check({ stdout }) {
        const { changed, patch } = readJson<{ changed: number; patch: { bytes: number } }>(stdout);
        expectEqual('the number of changed keys', changed, CHANGED);
        return { filterBytes: patch.bytes };
      },
    };
    const [building, updated] = await race(context, 11, [
      ourJob(
        'build of those alone',
        ['build', changes, '--class', 'kind', '--format', 'ribbon', '-o', 'set', '--json'],
        ({ stdout }) => {
          expectEqual('the number of keys', readJson<{ keys: number }>(stdout).keys, CHANGED);
          return {};
        },
      ),
      updating,
    ]);

    const patched = copySet(small, inScratch('patched'));
    const each = Math.floor(rows / 100 / UPDATES);
    for (let round = 0; round < UPDATES; round++) {
      const table = writeChanges(inScratch('round.tsv'), 1 + 100 * round, 100 * UPDATES, each);
      await execute([...CLI, 'update', patched, table, '--class', 'kind']);
    }
    const [before, after] = await race(context, 7, [
      { ...ourCommand('lookup before', ['lookup', small], answers(rows, 0)), stdin: keys },
      {
        ...ourCommand(
          `lookup after ${UPDATES} updates`,
          ['lookup', patched],
          answers(rows, each * UPDATES),
        ),
        stdin: keys,
      },
    ]);
    return {
      workload:
        `The first update of a set of ${grouped(10 * rows)} keys. Then \`lookup\` of all keys of a set of ${grouped(rows)}, ` +
        'before and after updates that change 1% of them.',
      entries: [building, updated, before, after],
      targets: [
        growth('Update against a build of its keys', building, updated, 2),
        target('Patch written for each key', (updated.figures.filterBytes ?? NaN) / CHANGED, [
          'at most',
          20,
          'bytes',
        ]),
        growth('Lookup after the updates against before', before, after, 1.3),
      ],
    };
  },
};
