import { expectEqual } from '../checks/expect';
import type { Case } from '../harness/case';
import { ourCommand, readJson } from '../harness/contestants';
import { race } from '../harness/race';
import { growth } from '../harness/targets';
import { join } from 'node:path';
import { writeFileSync } from 'node:fs';

const RATINGS = [5.5, 6.4, 6.5, 7, 7.4, 7.5, 8, 9.1];
const CLASS_SIZES = [2, 3, 2, 1];

export const start: Case = {
  name: 'start',
  title: 'The fixed cost of a job',
  async run(context) {
    const file = join(context.scratch, 'ratings.tsv');
    const rows = RATINGS.map((rating, i) => `tt${i}\t${rating}\n`);
    writeFileSync(file, `tconst\taverageRating\n${rows.join('')}`);
    const entries = await race(context, 21, [
      { name: 'node -e 0', command: [process.execPath, '-e', '0'], check: () => ({}) },
      ourCommand(
        'run on eight rows',
        ['run', file, '-o', 'out', '--json', '--quiet'],
        ({ stdout }) => {
          const { classes } = readJson<{ classes: { n: number }[] }>(stdout);
          expectEqual("the classes' sizes", classes.map(({ n }) => n).join(), CLASS_SIZES.join());
          return {};
        },
      ),
    ]);
    return {
      workload:
        'Three steps of two mappers and two reducers each, in the classic format, and the report.',
      entries,
      targets: [growth("Eight rows against Node's own start", ...entries, 9)],
    };
  },
};
