import { escapeField } from '../base/text';
import { numeric } from '../base/units';
import { stdout } from '../base/writer';
import type { RowList } from '../bloom/batch';
import { claimed } from '../bloom/cascade';
import { KEYED_FLAGS, scanInput } from '../operators/keyed-input';
import { FILTERS_FLAG, loadResident } from '../operators/resident';
import { MULTIPOSITIVE_KEY, ROWS_KEY } from '../operators/scores';
import { heartbeat } from '../streaming/report';
import { task } from '../streaming/task';

const FLAGS = {
  ...KEYED_FLAGS,
  ...FILTERS_FLAG,
  sample: { type: 'string' },
  seed: { type: 'string' },
} as const;

task(
  'Tests every key against every filter. Emits CLASS<TAB>TP<TAB>FP<TAB>TN<TAB>FN.',
  FLAGS,
  async (flags) => {
    const { scanner, set, keying } = loadResident(flags);
    const [share, seed] = [
      numeric(flags.sample ?? '1', 'sample'),
      numeric(flags.seed ?? '0', 'seed'),
    ];
    const ids = new Map(set.classes.map((name, id) => [name, id]));
    // A row of a class that has no filter is a stranger to all of them.
    const idOf = (name: string): number => ids.get(name) ?? ids.size;
    const [members, claims, hits] = [0, 0, 0].map(() => new Float64Array(ids.size + 1));
    const claimants = new Uint16Array(scanner.capacity);
    const { classIds } = scanner;
    let [tested, multipositive] = [0, 0];

    function tally(id: number, rows: RowList): void {
      let own = 0;
      for (let i = 0; i < rows.length; i++) {
        if (classIds[rows[i]] === id) own++;
        if (++claimants[rows[i]] === 2) multipositive++;
      }
      hits[id] += own;
      claims[id] += rows.length;
    }

    await scanInput(flags, scanner, keying, idOf, () => {
      const rows = share < 1 ? scanner.sample(share, seed) : scanner.all();
      tested += rows.length;
      claimants.fill(0);
      for (let i = 0; i < rows.length; i++) members[classIds[rows[i]]]++;
      set.classes.forEach((name, id) => {
        tally(id, claimed(scanner, set.levels(name), rows));
        heartbeat();
      });
    });

    set.classes.forEach((name, id) => {
      const [tp, fp] = [hits[id], claims[id] - hits[id]];
      stdout.line(
        [escapeField(name), tp, fp, tested - members[id] - fp, members[id] - tp].join('\t'),
      );
    });
    stdout.line(`${ROWS_KEY}\t${tested}`);
    stdout.line(`${MULTIPOSITIVE_KEY}\t${multipositive}`);
  },
);
