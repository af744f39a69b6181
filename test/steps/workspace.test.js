import { chmodSync, existsSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { CLI, Sandbox } from '../support/sandbox';
import { jobFiles, READ_LINES } from '../support/scripts';

const FILES = { 'in/r.tsv': 'tconst\taverageRating\ntt1\t7.5\n', 'notes.txt': 'precious' };

test('--metrics writes over nothing but earlier metrics', async () => {
  const box = new Sandbox(FILES);
  for (let run = 0; run < 2; run++) await box.ok('count in -o out --overwrite --metrics m.json');
  const before = box.contents('.');
  for (const path of ['in/r.tsv', 'in/new.json', 'out/m.json', 'notes.txt'])
    expect(await box.refused(2, `count in -o out --overwrite --metrics ${path}`)).toContain(
      '--metrics',
    );
  expect(box.contents('.')).toEqual(before);
});

test('a private output stays private', async () => {
  const box = new Sandbox(FILES);
  await box.ok('count in -o out');
  chmodSync(box.path('out'), 0o700);
  await box.ok('count in -o out --overwrite');
  expect(statSync(box.path('out')).mode & 0o777).toBe(0o700);
});

test("a lock holds for its own output and its own process, and not for that process's id", async () => {
  const [one, other] = [1, 2].map((end) => 'x'.repeat(70) + end);
  const box = new Sandbox({
    ...FILES,
    ...jobFiles(`node "$CLI" count in -o ${other} -q\nstep result from input map select --emit 1`),
  });
  await box.ok(`job job.sh in -o ${one}`, { env: { CLI } });
  expect([one, other].map((name) => existsSync(box.path(name)))).toEqual([true, true]);

  const lock = (host) =>
    box.write(
      '.out.bloomstream/lock',
      JSON.stringify({ host, pid: process.pid, started: 'long ago' }),
    );
  lock('elsewhere');
  expect(await box.refused(1, 'count in -o out')).toContain(`process ${process.pid} on elsewhere`);
  lock(hostname());
  await box.ok('count in -o out');
});

test("--resume runs a step again after a change of -D or of the user's mapper", async () => {
  const mapper = (word) =>
    `${READ_LINES} if (lines.length) console.log('${word}', process.env.my_word);`;
  const box = new Sandbox({
    ...FILES,
    ...jobFiles('step result from input map ./say.js\n[ -e go ]', { 'say.js': mapper('old') }),
  });
  const resume = (word) => box.run(`job job.sh in --mappers 1 -o out --resume -D my.word=${word}`);
  await resume('a');
  expect((await resume('a')).stderr).toContain('finished in an earlier run');
  expect((await resume('b')).stderr).toContain('runs again');
  box.write('say.js', mapper('new'));
  box.write('go', '');
  await resume('b');
  expect(box.read('out/result.tsv')).toBe('new b\n');
});
