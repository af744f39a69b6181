import { existsSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { ratings } from '../support/data';
import { Sandbox, until } from '../support/sandbox';
import { jobFiles, READ_LINES } from '../support/scripts';

const rated = ratings(500);

test('an output is replaced only on request, only if it is ours, and only by a whole one', async () => {
  const box = new Sandbox({ 'r.tsv': rated.text, 'empty.tsv': '', 'theirs/notes.txt': 'precious' });
  await box.ok('run r.tsv -o out');
  const before = box.contents('.');
  expect(await box.refused(1, 'run r.tsv -o out')).toContain('--overwrite');
  expect(await box.refused(1, 'run empty.tsv -o out --overwrite')).toContain('empty');
  expect(await box.refused(1, 'run r.tsv -o theirs --overwrite')).toContain(
    'notes.txt, which bloomstream did not write',
  );
  expect(await box.refused(1, 'run r.tsv -o empty.tsv --overwrite')).toContain('is a file');
  expect(await box.refused(2, 'test r.tsv --filters out -o out --overwrite')).toContain(
    'would be lost',
  );
  expect(box.contents('.')).toEqual(before);

  await box.ok('count r.tsv -o out --overwrite');
  expect(box.list('out')).toEqual(['_bloomstream.json', 'counts.tsv']);
  box.write('out/mine.txt', 'added later');
  expect(await box.refused(1, 'count r.tsv -o out --overwrite')).toContain('mine.txt');
});

test('paths are text, in a run and in the commands that a dry run prints', async () => {
  const name = `it's "$(touch x)" *é名`;
  const box = new Sandbox({ [`${name}/-r.gz`]: gzipSync(rated.text) });
  await box.ok('run', [name, '-o', `${name} 1`, '--key', 'T const']);
  const { stdout } = await box.ok('run --dry-run', [name, '-o', `${name} 2`, '--key', 'T const']);
  expect(box.list()).toEqual([name, `${name} 1`]);
  await box.shell(stdout);
  expect(box.list()).toEqual([name, `${name} 1`, `${name} 2`]);
  expect(box.read(`${name} 2/filters.tsv`)).toBe(box.read(`${name} 1/filters.tsv`));
});

describe('a job of two steps, whose second waits while the file `hold` exists', () => {
  const start = async (box, flags = '') => {
    const run = box.begin('job job.sh r.tsv -o out', flags);
    await until('the second step', () => existsSync(box.path('pid')) && box.read('pid') !== '');
    return [run, Number(box.read('pid'))];
  };
  const sandbox = () => {
    const box = new Sandbox({ 'r.tsv': rated.text, hold: '' });
    const wait = `const fs = require('fs'); ${READ_LINES}
      fs.writeFileSync(${JSON.stringify(box.path('pid'))}, String(process.pid));
      const poll = () => fs.existsSync(${JSON.stringify(box.path('hold'))}) ? setTimeout(poll, 20) : console.log(lines.length);
      poll();`;
    const steps =
      'step first from input map select --emit tconst reduce first as key\nstep result from first map select --emit key reduce ./wait.js';
    Object.entries(jobFiles(steps, { 'wait.js': wait })).forEach(([name, text]) =>
      box.write(name, text),
    );
    return box;
  };
  const isAlive = (pid) => {
    try {
      return process.kill(pid, 0);
    } catch {
      return false;
    }
  };

  test('leaves no process and no file after Ctrl-C', async () => {
    const box = sandbox();
    const [run, task] = await start(box, '--reducers 1');
    expect(await box.refused(1, 'job job.sh r.tsv -o out')).toContain('another run is writing out');
    run.child.kill('SIGINT');
    expect((await run.done).code).toBe(130);
    expect([isAlive(task), box.list(), box.list(box.temp)]).toEqual([
      false,
      ['hold', 'job.sh', 'pid', 'r.tsv', 'wait.js'],
      [],
    ]);
  });

  test.each([
    ['skips what was finished', () => {}, 'first: finished in an earlier run', '500\n'],
    [
      'notices a changed input',
      (box) => box.write('r.tsv', `${rated.text}new\t5\t1\n`),
      'first: the input or the options have changed',
      '501\n',
    ],
  ])('after a kill, --resume %s', async (_, meanwhile, message, result) => {
    const box = sandbox();
    const [run, task] = await start(box, '--reducers 1');
    run.child.kill('SIGKILL');
    await run.done;
    process.kill(task, 'SIGKILL');
    await box.shell('rm hold');
    meanwhile(box);
    expect((await box.ok('job job.sh r.tsv -o out --reducers 1 --resume')).stderr).toContain(
      message,
    );
    expect([box.read('out/result.tsv'), box.list().filter((name) => name.startsWith('.'))]).toEqual(
      [result, []],
    );
  });
});
