import { loadFilters } from '../../dist';
import { range, ratings } from '../support/data';
import { Sandbox } from '../support/sandbox';

const rated = ratings(8000);

test.each(['classic', 'blocked'])(
  'with --exact, each key of a %s set gets just its class',
  async (format) => {
    const box = new Sandbox({ 'r.tsv': rated.text });
    const result = await box.json('run r.tsv -o out --exact -p 0.05 --format', format);
    const set = loadFilters(box.path('out'));
    expect(rated.keys.map((key) => set.lookup(key))).toEqual(rated.classes.map((name) => [name]));
    expect(result).toMatchObject({ multipositive: 0, fpr: 0 });
    expect(result.classes.map(({ m }) => m)).toEqual(
      set.classes.map((name) => set.levels(name).reduce((bits, { m }) => bits + m, 0)),
    );

    const claims = range(5000).flatMap((i) => set.lookup(`stranger ${i}`)).length;
    expect(claims / 5000 / set.classes.length).toBeLessThan(0.05);
    expect(await box.refused(1, 'merge out out -o both')).toContain(
      'exact filters cannot be merged',
    );
  },
);

test('a key in two classes is named, gets both, and does not keep the rounds going', async () => {
  const box = new Sandbox({ 'r.tsv': `${rated.text}twice\t2\t1\ntwice\t9\t1\ntwice\t9\t1\n` });
  const { stderr, stdout } = await box.ok('run r.tsv -o out --exact -p 0.1 --json');
  expect(stderr).toContain('1 key is in more than one class: "twice" (2,9)');
  expect(JSON.parse(stdout).multipositive).toBe(3);
  expect(box.read('out/shared-keys.tsv')).toBe('key\tclasses\ntwice\t2,9\n');
  expect((await box.ok('lookup out twice')).stdout).toBe('twice\t2,9\n');
});
