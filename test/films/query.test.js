import { films, range, table } from '../support/data';
import { Sandbox } from '../support/sandbox';

const { movies: rows, genres, votes, files } = films();
const movies = rows.map(([id, title, , year, , cost, revenue, popularity]) => ({
  id,
  title,
  year,
  cost,
  revenue,
  popularity,
}));
const inGenre = (genre) =>
  movies.filter(({ id }) => genres.some(([movie, name]) => movie === id && name === genre));
const byTitle = (a, b) => Buffer.compare(Buffer.from(`${a.title}\t`), Buffer.from(`${b.title}\t`));
const best = (some, figure) =>
  some
    .filter((movie) => movie[figure] > 0)
    .sort((a, b) => b[figure] - a[figure] || byTitle(a, b))[0];
const mean = (values) => Number((values.reduce((a, b) => a + b) / values.length).toFixed(6));

const voted = movies[4];
const scores = votes.filter(([, movie]) => movie === voted.id).map(([, , rating]) => rating);
const top = best(
  inGenre('Animation').filter(({ year }) => year === 1995),
  'revenue',
);
const ANSWERS = [
  [
    ['profit'],
    'title year profit',
    movies
      .filter(({ year, cost, revenue }) => year > 1995 && cost > 0 && revenue > 0)
      .sort((a, b) => a.year - b.year || byTitle(a, b))
      .map(({ title, year, cost, revenue }) => [title, year, revenue - cost]),
  ],
  [
    ['votes', '--title', voted.title],
    'id title users mean',
    [[voted.id, voted.title, scores.length, mean(scores)]],
  ],
  [
    ['votes', '--title', movies[110].title],
    'id title users mean',
    [[111, movies[110].title, 0, '\\N']],
  ],
  [['top-revenue'], 'title revenue', [[top.title, top.revenue]]],
  [
    ['most-popular', '--genre', 'Drama', '--after', '1994'],
    'year title popularity',
    [1995, 1996, 1997]
      .map((year) =>
        best(
          inGenre('Drama').filter((movie) => movie.year === year),
          'popularity',
        ),
      )
      .map(({ year, title, popularity }) => [year, title, popularity]),
  ],
  [
    ['yearly-revenue'],
    'year mean',
    [1994, 1995, 1996, 1997].map((year) => [
      year,
      mean(
        movies
          .filter((movie) => movie.year === year && movie.revenue > 0)
          .map(({ revenue }) => revenue),
      ),
    ]),
  ],
];

describe.each(['csv', 'parquet', 'variant'])('from %s', (folder) => {
  const box = new Sandbox({ ...files('csv'), ...files('variant') });
  beforeAll(async () => {
    const dated = rows.map((row) =>
      row.map((value, i) =>
        value === ' ' ? '' : i === 3 ? `${value}-10-30T00:00:00.000+02:00` : value,
      ),
    );
    box.write('variant/movies.csv', table(dated, ','));
    box.write(
      'variant/ratings.csv',
      table([['rating', 'movieId'], ...votes.map(([, movie, rating]) => [rating, movie])], ','),
    );
    if (folder !== 'parquet') return;
    for (const name of ['movies', 'movie_genres', 'ratings'])
      await box.ok(`convert csv/${name}.csv parquet/${name}.parquet`);
  });

  test.each(ANSWERS)('%j', async (words, header, expected) => {
    const found = await box.rows('query', words, '--data', folder);
    const number = (value) => (Number.isNaN(Number(value)) ? value : Number(value));
    expect(found.map((row) => row.map(number))).toEqual([
      header.split(' '),
      ...expected.map((row) =>
        row.map((value) => (typeof value === 'number' ? expect.closeTo(value, 5) : value)),
      ),
    ]);
  });
});

test('what is missing or unknown is an error with the nearest matches', async () => {
  const box = new Sandbox({ ...files('data'), 'other/movie.csv': '1' });
  expect(await box.refused(1, 'query profit --data other')).toMatch(
    /no table movies.* the nearest are movie.csv/,
  );
  expect(await box.refused(1, 'query top-revenue --genre comedi --data data')).toContain(
    'the nearest are Comedy',
  );
  expect(
    await box.refused(1, 'query votes --data data --title', [voted.title.toUpperCase()]),
  ).toContain(`the nearest are ${voted.title}`);
  expect(await box.refused(2, 'query profit --genre Drama --data data')).toContain(
    'takes no --genre',
  );
});

test('a user who rates a film twice counts once, and a date gives its year', async () => {
  const years = [
    '19980102',
    '1998-01-02',
    '1998/1/2',
    '2.1.1998',
    '19980102T10',
    '1998.0',
    '883699200',
  ];
  const box = new Sandbox({
    'd/movies.csv': table(
      years.map((year, i) => [i + 1, `F${i}`, '', year, 90, 1, 3, 1]),
      ',',
    ),
    'd/ratings.csv': 'userId,movieId,rating\n7,1,1\n8,1,3\n7,1,5\n9,2,5\n',
  });
  expect((await box.rows('query votes --title F0 --data d'))[1]).toEqual(['1', 'F0', '2', '3']);
  const { stdout, stderr } = await box.ok('query profit --data d');
  expect(stdout).toBe(table([['title', 'year', 'profit'], ...range(6, (i) => [`F${i}`, 1998, 2])]));
  expect(stderr).toContain('"883699200" is neither a year nor a date');
});
