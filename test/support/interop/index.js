import { join } from 'node:path';
import { random, range } from '../data';
import { Sandbox } from '../sandbox';

const { below, pick } = random(6);

/** Text of exactly this many bytes, much of it not ASCII. */
function textOf(bytes) {
  const fitting = ['t', 'T', '0', '7', 'é', 'Ж', '名', '😀'].filter(
    (each) => Buffer.byteLength(each) <= bytes,
  );
  const first = bytes > 0 ? pick(fitting) : '';
  return first && first + textOf(bytes - Buffer.byteLength(first));
}

const hexOf = (bytes) => Buffer.from(range(bytes, () => below(256))).toString('hex');

const KEYS = {
  // Some members are padded, or have separate accents.
  string: range(
    2000,
    (i) => textOf(1 + (i % 40)) + (i < 400 ? ['', ' ', '', 'e\u0301', '\u00a0'][i % 5] : ''),
  ),
  uuid: range(2000, () => hexOf(16).replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')),
  bytes: range(2000, (i) => hexOf(3 + (i % 40))),
  int: range(2000, () => String(below(2 ** 32) - 2 ** 31)),
  long: range(2000, () =>
    String(BigInt(below(2 ** 32) - 2 ** 31) * 2n ** 32n + BigInt(below(2 ** 32))),
  ),
};

/**
 * For each case of [peer class, its kind, our format, key type]: the peer reads our file, we read
 * its file, and on each file both agree about every key, false positives included.
 */
export function agreesWithJars(classPath, cases) {
  const classes = new Sandbox();
  const java = (box, line) =>
    box.shell(line, { env: { CLASSPATH: `${classes.folder}:${classPath()}`, FROM: __dirname } });
  beforeAll(() => {
    const sources = ['Peer', ...new Set(cases.map(([peer]) => peer))].map(
      (name) => `"$FROM"/${name}.java`,
    );
    return java(classes, `javac -proc:none -nowarn -d . ${sources.join(' ')}`);
  });

  test.concurrent.each(cases)(
    '%s (%s) agrees on %s filters of %s keys',
    async (peer, kind, format, keyType) => {
      const [asked, members] = [KEYS[keyType], KEYS[keyType].slice(0, 400)];
      const box = new Sandbox({ asked: asked.join('\n'), members: members.join('\n') });
      const { classes: built } = await box.json(
        `build members -o out --single --no-header -p 0.1 --format ${format} --key-type ${keyType}`,
      );
      const ours = join('out/filters', built[0].file.split('/').at(-1));
      const { stdout } = await java(
        box,
        `java ${peer} ${kind} ${keyType} ${ours} theirs members asked`,
      );

      const answers = async (file, flags) => {
        const rows = await box.rows('lookup', file, flags, `--key-type ${keyType}`, {
          input: box.read('asked'),
        });
        return rows.map(([, found]) => (found ? 1 : 0)).join('');
      };
      const found = [
        await answers(ours, ''),
        await answers('theirs', format === 'blocked' ? '--format blocked' : ''),
      ];
      const flags = `--key-type ${keyType} --no-header${format === 'blocked' ? ' --format blocked' : ''}`;
      expect(
        (await box.ok('filter theirs - --invert', flags, { input: box.read('members') })).stdout,
      ).toBe('');
      expect(found).toEqual(stdout.trim().split('\n'));
      for (const line of found) expect(line).toMatch(/^1{400}(?=.*0.*1.*0)/);
    },
  );
}
