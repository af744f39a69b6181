import { distances, id, principals, range, ratings, table } from '../support/data';
import { Sandbox } from '../support/sandbox';

const SOURCE = 'nm0000102';
const acting = (rows) => rows.filter(([, , , category]) => category !== 'producer');

test.each([
  [1, '--depth all', Infinity],
  [2, '--depth 2 --reducers 3', 2],
  [3, '--depth all --category all', Infinity],
  [4, '--depth 3 --ship-keys 0', 3],
  [5, '--depth 0', 0],
])(
  'degrees on random graph %i, with %s, agree with a search in memory',
  async (seed, flags, depth) => {
    const { rows, text } = principals({ people: 150, titles: 70, credits: 260, seed });
    const found = await new Sandbox({ 'p.tsv': text }).rows('degrees p.tsv', flags);
    expect(found).toEqual([
      ['nconst', 'distance'],
      ...distances(flags.includes('--category') ? rows : acting(rows), SOURCE, depth),
    ]);
  },
);

test('rows that need judgement meet the clean ones, whether the frontier is held or shuffled', async () => {
  const { rows } = principals({ people: 150, titles: 70, credits: 260, seed: 6 });
  const odd = (name) =>
    name === SOURCE ? name : name.replace(/[37]$/, 'é$&').replace(/5$/, '\\x"');
  const renamed = rows.map(([title, place, person, category]) => [
    odd(title),
    place,
    odd(person),
    category,
  ]);
  const padded = renamed.map((row, i) =>
    row.map((cell, j) => ((i + j) % 7 === 0 ? `${cell} ` : cell)),
  );
  const box = new Sandbox({
    'p.tsv': table([['tconst', 'ordering', 'nconst', 'category'], ...padded]),
  });
  for (const flags of ['', '--ship-keys 5']) {
    const found = await box.rows('degrees p.tsv --depth 3', flags);
    expect(found.slice(1).sort()).toEqual(distances(acting(renamed), SOURCE, 3).sort());
  }
});

describe('on a small cast', () => {
  const credits = [
    [1, 102],
    [1, 2],
    [1, 3],
    [2, 2],
    [2, 4],
    [3, 3],
    [3, 4],
    [4, 5],
    [5, 6],
  ];
  const files = {
    'p.tsv': table([
      ...credits.map(([title, person]) => [id('tt', title), 1, id('nm', person), 'actor']),
      ['tt0000001', 2, 'nm0000009', 'writer'],
    ]),
    'n.tsv': table([
      ['nconst', 'primaryName', 'birthYear'],
      [SOURCE, 'The Source', 1958],
      ['nm0000004', 'Émigré', 1970],
      ['nm0000004', 'Émigré', 1970],
      ['nm0000005', 'Twin', 1901],
      ['nm0000006', 'Twin', 1902],
    ]),
    't.tsv': table([
      ['tconst', 'titleType', 'primaryTitle'],
      ['tt0000001', 'movie', '"One'],
      ['tt0000002', 'movie', 'Two'],
    ]),
  };

  test('the search stops when the frontier is empty, and draws a histogram', async () => {
    const { stdout, stderr } = await new Sandbox(files).ok(
      'degrees p.tsv --depth 50 --names n.tsv',
    );
    expect(stdout).toContain('nm0000004\t2\tÉmigré\nnm0000005\t\\N\tTwin\n');
    expect(stderr).toMatch(/^1 +2 +#+$/m);
    expect(stderr).not.toContain('hop6');
  });

  test('a mistyped category among good ones draws a warning', async () => {
    const { stderr } = await new Sandbox(files).ok(
      'degrees p.tsv --depth 0 --category actor,Writer',
    );
    expect(stderr).toContain('"Writer" may be a slip for "writer"');
  });

  test('a path is the least of the shortest, with names and titles', async () => {
    const rows = await new Sandbox(files).rows(
      'degrees p.tsv --names n.tsv --titles t.tsv --source',
      ['The Source', '--path', 'E\u0301migre\u0301'],
    );
    expect(rows).toEqual([
      ['distance', 'nconst', 'tconst', 'name', 'title'],
      ['0', SOURCE, '\\N', 'The Source', '\\N'],
      ['1', 'nm0000002', 'tt0000001', '\\N', '"One'],
      ['2', 'nm0000004', 'tt0000002', 'Émigré', 'Two'],
    ]);
  });

  test.each([
    ['--source nm0000103', 'the nearest are nm0000003; nm0000102'],
    [
      '--source Twin --names n.tsv',
      'ambiguous; give one of these ids: Twin (nm0000005, 1901); Twin (nm0000006, 1902)',
    ],
    ['--source emigre --names n.tsv', 'the nearest are Émigré'],
    ['--source nm0000009', 'try --category all'],
    ['--category acter', 'the nearest are actor'],
    ['--path nm0000005', 'no chain leads'],
    ['--path nm0000004 --depth 1', 'try --depth all'],
  ])('%s is an error that helps', async (flags, message) => {
    expect(await new Sandbox(files).refused(1, 'degrees p.tsv', flags)).toContain(message);
  });
});

test('average-rating counts a title once, and puts the best first', async () => {
  const { rows, text } = principals({ people: 40, titles: 30, credits: 400, seed: 8 });
  const rated = ratings(25, 8, 0);
  const tenths = new Map(rated.rows.map(([title, rating]) => [title, Math.round(rating * 10)]));
  const expected = range(103, (person) => {
    const titles = [
      ...new Set(
        acting(rows)
          .filter((row) => row[2] === id('nm', person) && tenths.has(row[0]))
          .map(([title]) => title),
      ),
    ];
    return [
      id('nm', person),
      titles.length,
      Math.round(
        (titles.reduce((sum, title) => sum + tenths.get(title), 0) * 1e5) / titles.length,
      ) / 1e6,
    ];
  })
    .filter(([, titles]) => titles >= 4)
    .sort((a, b) => b[2] - a[2] || b[1] - a[1]);
  const found = await new Sandbox({ 'p.tsv': text, 'r.tsv': rated.text }).rows(
    'average-rating p.tsv r.tsv --min-titles 4',
  );
  expect(expected.length).toBeGreaterThan(20);
  expect(found).toEqual([['nconst', 'titles', 'mean'], ...expected.map((row) => row.map(String))]);
});
