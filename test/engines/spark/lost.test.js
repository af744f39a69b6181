/** Executors that die, and take their cached partitions with them. */
import { readFileSync, rmSync } from 'node:fs';
import { range } from '../../support/data';
import { Sandbox, thorough, until } from '../../support/sandbox';
import { holding } from '../../support/scripts';
import { CAT, withEngine } from './engine';

const LINES = range(1000).map((i) => `line ${i}`);
const FLAGS = { master: process.env.SPARK_MASTER_URL, executors: 2, mappers: 4 };

/** Runs `use` after a first step, whose tasks note their executors, and fail halfway once `broken` exists. */
async function afterFirstStep(use) {
  const box = new Sandbox({ 'in.txt': `${LINES.join('\n')}\n`, 'cat.js': CAT, hold: '' });
  box.write('hold.js', holding(box));
  box.write(
    'first.js',
    `const fs = require('fs');
    let pid = process.pid;
    while (!fs.readFileSync('/proc/' + pid + '/cmdline', 'utf8').includes('ExecutorBackend'))
      pid = /PPid:\\s*(\\d+)/.exec(fs.readFileSync('/proc/' + pid + '/status', 'utf8'))[1];
    fs.appendFileSync(${JSON.stringify(box.path('executors'))}, pid + '\\n');
    const text = fs.readFileSync(0, 'utf8');
    const isBroken = fs.existsSync(${JSON.stringify(box.path('broken'))});
    fs.writeSync(1, isBroken ? text.slice(0, text.indexOf('\\n') + 1) : text);
    process.exit(isBroken ? 3 : 0);`,
  );
  const runs = () => box.read('executors').trim().split('\n');
  const kill = () => process.kill(Number(runs().at(-1)), 'SIGKILL');
  await withEngine(box, FLAGS, {}, async (step, engine) => {
    const input = { path: box.path('in.txt'), bytes: box.read('in.txt').length };
    const first = await step('first.js', input);
    const linesOf = async (output) =>
      (await engine.fetch(output)).flatMap((file) => readFileSync(file, 'utf8').match(/.+/g) ?? []);
    await use({ box, runs, kill, second: (program) => step(program, first).then(linesOf) });
  });
}

test('an executor that is killed between two steps, or in mid-step, costs no row', () =>
  afterFirstStep(async ({ box, runs, kill, second }) => {
    const atFirst = runs().length;
    kill();
    expect((await second('cat.js')).sort()).toEqual(LINES.toSorted());
    const thereafter = runs().length;
    expect(thereafter).toBeGreaterThan(atFirst);

    const held = second('hold.js');
    await until('the second step', () => box.list().includes('waiting'));
    kill();
    rmSync(box.path('hold'));
    expect((await held).sort()).toEqual(LINES.toSorted());
    expect(runs().length).toBeGreaterThan(thereafter);
  }));

thorough('a task that fails when its lost partition is computed again fails the job', () =>
  afterFirstStep(async ({ box, kill, second }) => {
    box.write('broken', '');
    kill();
    await expect(second('cat.js')).rejects.toThrow('exited with 3');
  }),
);
