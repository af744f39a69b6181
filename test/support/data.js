/** Seeded tables, with answers worked out the plain way. */

export function random(seed) {
  let state = seed >>> 0;
  const next = () => {
    state = (state + 0x6d2b79f5) >>> 0;
    let x = Math.imul(state ^ (state >>> 15), state | 1);
    x ^= x + Math.imul(x ^ (x >>> 7), x | 61);
    return ((x ^ (x >>> 14)) >>> 0) / 2 ** 32;
  };
  const below = (bound) => Math.floor(next() * bound);
  return { next, below, pick: (items) => items[below(items.length)] };
}

export const range = (count, make = (i) => i) => Array.from({ length: count }, (_, i) => make(i));
export const id = (prefix, number) => prefix + String(number).padStart(7, '0');
export const table = (rows, delimiter = '\t') =>
  rows.map((row) => row.join(delimiter) + '\n').join('');

export function tally(values) {
  const counts = {};
  for (const value of values) counts[value] = (counts[value] ?? 0) + 1;
  return counts;
}

export const sizesOf = ({ classes }) =>
  Object.fromEntries(classes.map((each) => [each.class, each.n]));

/** A ratings file in IMDb's layout, with each key's class and each class's size. */
export function ratings(count, seed = 1, first = 1) {
  const { below } = random(seed);
  const tenths = range(count, () => 10 + below(46) + below(46));
  const rows = tenths.map((value, i) => [
    id('tt', first + i),
    (value / 10).toFixed(1),
    5 + below(900),
  ]);
  const classes = tenths.map((value) => String(Math.floor((value + 5) / 10)));
  return {
    rows,
    text: table([['tconst', 'averageRating', 'numVotes'], ...rows]),
    keys: rows.map(([key]) => key),
    classes,
    sizes: tally(classes),
  };
}

export function principals({ people, titles, credits, seed }) {
  const { below, pick } = random(seed);
  const categories = ['actor', 'actor', 'actress', 'actress', 'producer'];
  const rows = range(credits, (i) => [
    id('tt', below(titles)),
    i,
    id('nm', below(people)),
    pick(categories),
  ]);
  rows.push([rows[0][0], credits, 'nm0000102', 'actor']);
  return { rows, text: table([['tconst', 'ordering', 'nconst', 'category'], ...rows]) };
}

/** Breadth-first search in memory: each person of those credits, with a distance or `\N`. */
export function distances(credits, source, depth = Infinity) {
  const found = new Map([[source, 0]]);
  for (
    let distance = 1, frontier = new Set([source]);
    frontier.size > 0 && distance <= depth;
    distance++
  ) {
    const titles = new Set(
      credits.filter(([, , person]) => frontier.has(person)).map(([title]) => title),
    );
    frontier = new Set(
      credits
        .filter(([title, , person]) => titles.has(title) && !found.has(person))
        .map(([, , person]) => person),
    );
    for (const person of frontier) found.set(person, distance);
  }
  const people = [...new Set(credits.map(([, , person]) => person))].sort();
  return people.map((person) => [person, String(found.get(person) ?? '\\N')]);
}

/** The three tables of `query`, without headers. Few values, so that ties are common. */
export function films(seed = 1) {
  const { below, pick } = random(seed);
  const money = () => pick([0, 1e6, 2e6, 3e9, 5e9 + below(3)]);
  const movies = range(120, (i) => [
    i + 1,
    `Film ${pick(['é', 'a', 'Z'])}${i + 1}`,
    ' ',
    pick([1994, 1995, 1996, 1997, ' ']),
    ' ',
    money(),
    money(),
    pick([1.5, 20.25, 3, ' ']),
  ]);
  const genres = movies.flatMap(([movie]) =>
    ['Animation', 'Comedy', 'Drama'].filter(() => below(2)).map((genre) => [movie, genre]),
  );
  const votes = range(2000, (i) => [i, 1 + below(100), (1 + below(10)) / 2, 964982703]);
  const files = { 'movies.csv': movies, 'movie_genres.csv': genres, 'ratings.csv': votes };
  return {
    movies,
    genres,
    votes,
    files: (folder) =>
      Object.fromEntries(
        Object.entries(files).map(([name, rows]) => [`${folder}/${name}`, table(rows, ',')]),
      ),
  };
}
