import { range, table } from '../support/data';
import { nestedLoop, randomSides, sortedLines } from '../support/joins';
import { Sandbox } from '../support/sandbox';

/** Seed, rows of each side, key columns, and further flags. */
const CASES = [
  [1, 200, 40, 1, '--reducers 3'],
  [2, 150, 150, 2, '-p 0.99'],
  [3, 60, 0, 1, ''],
];

describe.each(['inner', 'left', 'right', 'full', 'semi', 'anti'])(
  '%s joins agree with a nested loop',
  (type) => {
    const check = async (strategy, seed, leftRows, rightRows, keys, flags) => {
      const sides = randomSides(seed, leftRows, rightRows);
      const on = ['a', 'b'].slice(0, keys).join();
      const { stdout } = await new Sandbox(sides.files).ok(
        'join left.csv right.csv --on',
        on,
        '--type',
        type,
        '--strategy',
        strategy,
        flags,
      );
      expect(sortedLines(stdout)).toEqual(nestedLoop(sides, type, keys));
    };

    describe.each(['broadcast', 'repartition', 'bloom'])('by %s', (strategy) => {
      test.each(CASES)('case %i', (...values) => check(strategy, ...values));
    });

    test.each([
      [4, 25, 300, 1, ''],
      [5, 12, 300, 2, '--memory 1'],
      [6, 0, 30, 1, '--memory 1'],
    ])('with the sides the wrong way round, case %i', (...values) => check('auto', ...values));
  },
);

const numbered = (rows, name) =>
  table([['id', name], ...range(rows, (i) => [`k${i}`, `${name}${i}`])]);
const SIZED = {
  'large.tsv': numbered(20_000, 'a'),
  'small.tsv': numbered(200, 'b'),
  'equal.tsv': numbered(20_000, 'c'),
};

test.each([
  ['large.tsv small.tsv', 'broadcast', 'small.tsv'],
  ['small.tsv large.tsv', 'broadcast', 'small.tsv'],
  ['large.tsv small.tsv --memory 1KB', 'bloom', 'small.tsv'],
  ['small.tsv large.tsv --memory 100KB --type left', 'bloom', 'small.tsv'],
  ['large.tsv small.tsv --memory 1KB --type anti', 'repartition', 'small.tsv'],
  ['large.tsv small.tsv --memory 1KB --type right', 'bloom', 'small.tsv'],
  ['large.tsv small.tsv --memory 1KB --type full', 'repartition', 'small.tsv'],
  ['small.tsv large.tsv --type full', 'broadcast', 'small.tsv'],
  ['large.tsv equal.tsv --memory 1KB', 'repartition', 'equal.tsv'],
])('the plan for %s is %s, holding %s', async (words, strategy, held) => {
  const box = new Sandbox(SIZED);
  const { stdout, stderr } = await box.ok('join --on id --explain -o out', words);
  expect(stdout).toMatch(new RegExp(`^plan +${strategy},.*\nheld +${held}:.*\n.*\nbecause `));
  expect(stderr).toMatch(/^(?:\w+\.tsv: utf-8, .*\n){2}$/);
  expect(box.list()).toEqual(Object.keys(SIZED).sort());
});

test('the filter skips work, accounts for every row and leaves the answer unchanged', async () => {
  const box = new Sandbox(SIZED);
  const join = (strategy) =>
    box.json('join large.tsv small.tsv --on id -p 0.01 --strategy', strategy, '-o', strategy);
  const [bloom, repartition, broadcast] = [
    await join('bloom'),
    await join('repartition'),
    await join('broadcast'),
  ];
  expect(box.read('bloom/result.tsv')).toBe(box.read('repartition/result.tsv'));
  expect(bloom.dropped + bloom.falsePositives + bloom.rows).toBe(20_000);
  expect(bloom.falsePositives).toBeGreaterThan(50);
  expect(bloom.shuffledBytes).toBeLessThan(repartition.shuffledBytes / 20);
  expect(broadcast.shuffledBytes).toBe(0);
});

test('columns are picked by name or position, and twins are told apart', async () => {
  const box = new Sandbox({
    'l.csv': 'id, name, n\n1, left, 5\n',
    'r.tsv': 'n\tname\tkey\n6\tright\t1\n',
    'bare.csv': '1,x\r\n',
  });
  expect(await box.rows('join l.csv r.tsv --on id=key')).toEqual([
    ['id', 'name', 'n', 'small.n', 'small.name'],
    ['1', 'left', '5', '6', 'right'],
  ]);
  expect(await box.rows('join l.csv r.tsv --on 1=3 --select small.name,key,3')).toEqual([
    ['name', 'key', 'n'],
    ['right', '1', '5'],
  ]);
  expect(await box.rows('join bare.csv bare.csv --on 1')).toEqual([['1', 'x', 'x']]);
  expect(await box.refused(2, 'join l.csv r.tsv --on id=key --select size')).toContain(
    'it has id, name, n, small.n, small.name',
  );
});

test("an unmatched right row has its key under the plain name, and none under the left side's", async () => {
  const box = new Sandbox({ 'l.csv': 'id,v\n1,\n2,b\n', 'r.csv': 'no,w\n02,c\n3,d\n' });
  const join = 'join l.csv r.csv --on id=no --type full --key-type long --select';
  expect((await box.rows(join, 'w,id,large.id,small.no')).slice(1)).toEqual([
    ['\\N', '1', '1', '\\N'],
    ['c', '2', '2', '02'],
    ['d', '3', '\\N', '3'],
  ]);
  expect((await box.ok(join, 'v')).stdout).toBe('v\n\n\\N\nb\n');
});

test.each(['broadcast', 'repartition', 'bloom'])(
  'by %s, a bad row is rejected though its key has no match',
  async (strategy) => {
    const rows = `${numbered(9000, 'a').replace(/k(\d)/g, '$1')}9001\t\xff\n\t\xff\nx\ta\n9002\n`;
    const box = new Sandbox({ 'l.tsv': Buffer.from(rows, 'latin1'), 'r.tsv': 'id\tn\n7\t1\n' });
    const join = `join l.tsv r.tsv --on id --key-type long --encoding utf8 --strategy ${strategy}`;
    expect(await box.json(join, '-o out')).toMatchObject({ rows: 1, rejected: 4 });
    expect(box.read('out/rejected.tsv')).toContain('9004\tthe key "x" is not a 64-bit integer');
    expect(await box.refused(1, join, '--strict')).toContain('l.tsv, line 9002');
  },
);

test.each(['broadcast', 'repartition'])(
  "by %s, one key's rows may outgrow a chunk, a page and a reducer's first memory",
  async (strategy) => {
    const held = range(18_000, (i) => ['hot', i, 'x'.repeat(1000)]);
    const box = new Sandbox({
      'l.tsv': table([
        ['id', 'v'],
        ['hot', 'a'],
        ['hot', 'b'],
        ['cold', 'c'],
      ]),
      'r.tsv': table([
        ['id', 'n', 'pad'],
        ...held,
        ...held.slice(0, 300).map(([, ...rest]) => ['lone', ...rest]),
      ]),
    });
    await box.ok('join l.tsv r.tsv --on id --type full -o out --strategy', strategy);
    const pairs = (key, v, rows) => rows.map(([, n]) => `${key}\t${v}\t${n}\tx`);
    expect(sortedLines(box.read('out/result.tsv').replace(/x{1000}/g, 'x'))).toEqual(
      [
        'cold\tc\t\\N\t\\N',
        ...pairs('hot', 'a', held),
        ...pairs('hot', 'b', held),
        ...pairs('lone', '\\N', held.slice(0, 300)),
      ].sort(),
    );
  },
);

test("a join's folder is another job's input, tabs and line breaks included", async () => {
  const box = new Sandbox({ 'l.csv': 'id,note\n1,"a\tb\nc\\n"\n', 'r.csv': 'id,n\n1,2\n' });
  await box.ok('join l.csv r.csv --on id -o joined');
  await box.ok('convert joined back.csv');
  expect(box.read('back.csv')).toBe('id,note,n\n1,"a\tb\nc\\n",2\n');
});

test('a repeated key, a side that does not fit and a join without a match are each explained', async () => {
  const box = new Sandbox({
    ...SIZED,
    'twice.tsv': `${SIZED['small.tsv']}k7\tagain\n`,
    'ids.tsv': 'id\tn\n7\t1\n',
  });
  await box.ok('join large.tsv small.tsv --on id --unique');
  expect(await box.refused(1, 'join large.tsv twice.tsv --on id --unique')).toContain(
    '"k7" occurs 2 times in twice.tsv',
  );
  expect(await box.refused(1, 'join twice.tsv small.tsv --on id --unique')).toContain(
    '"k7" occurs 2 times in twice.tsv',
  );
  expect(
    await box.refused(1, 'join large.tsv equal.tsv --on id --strategy broadcast --memory 100KB'),
  ).toMatch(/equal.tsv does not fit .* --strategy bloom/);
  expect((await box.ok('join small.tsv ids.tsv --on id -q')).stderr).toContain(
    'small.tsv has keys like "k0", and ids.tsv has keys like "7"',
  );
});
