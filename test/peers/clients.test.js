/** The manual's examples of the service, from curl and from Python. */
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, Sandbox } from '../support/sandbox';
import { startService } from '../support/service';

const manual = readFileSync(join(ROOT, 'docs/guides/serve.md'), 'utf8');
const box = new Sandbox({}, { no_proxy: '127.0.0.1' });

let service;
beforeAll(async () => {
  cpSync(join(ROOT, 'examples'), box.path('examples'), { recursive: true });
  await box.ok(/^bloomstream (build .*)/m.exec(manual)[1]);
  service = await startService(box, /^bloomstream serve (\S+)/m.exec(manual)[1]);
});
afterAll(() => service.stop());

const blockOf = (language) =>
  new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'm')
    .exec(manual)[1]
    .replaceAll('http://127.0.0.1:8080', service.url);

test('curl prints what the manual says', async () => {
  const examples = [...blockOf('shell-session').matchAll(/^\$ (.*)\n(.*)/gm)];
  expect(examples).toHaveLength(2);
  for (const [, command, printed] of examples)
    expect((await box.shell(command)).stdout).toBe(printed);
});

test('so does Python, which also gets the cause of a body that is too large', async () => {
  const program = blockOf('python');
  box.write(
    'ask.py',
    `${program}\ntry:\n    lookup(["x" * 2**24])\nexcept OSError as error:\n    print(error.code)\n`,
  );
  const promised = [...program.matchAll(/print.* {2}# (.*)/g)].map(([, line]) => `${line}\n`);
  expect((await box.shell('"$BLOOMSTREAM_PYTHON" ask.py')).stdout).toBe(
    `${promised.join('')}413\n`,
  );
});
