import { BloomstreamError, ensure, fail, UsageError } from '../../base/errors';
import { text, value, type Values } from '../../base/flags';
import { warn } from '../../base/log';
import { editDistanceFrom, SUGGESTIONS } from '../../base/nearest';
import { childOf } from '../../base/paths';
import { printable, quote } from '../../base/text';
import { range } from '../../base/units';
import { whole } from '../../base/values';
import { listExisting } from '../../files/file-system';
import type { Chain } from '../../steps/chain';
import { deliver } from '../../steps/deliver';
import type { Finish } from '../../steps/job';
import { listCandidates, nearest } from './nearest';
import { addFilmTable, GENRES, MOVIES, USER_RATINGS, type FilmTable } from './tables';

export const PARAMETER_FLAGS = {
  after: value('Only films of later years', whole(0)),
  year: value('Only films of this year', whole(0)),
  genre: text('Only films of this genre'),
  title: text("The film's title"),
};

type Parameters = Values<typeof PARAMETER_FLAGS>;

/** What jobs/query.sh needs for one query, and what becomes of its result. */
interface Query {
  summary: string;
  defaults: Parameters;
  /** Each table, with the columns that are read. It can do without those that end in `?`. */
  reads: [FilmTable, string][];
  /** The fields of the script's result. Those named `_` only order the rows. */
  fields: string;
}

export const QUERIES: Record<string, Query> = {
  profit: {
    summary: 'revenue less cost of each film after a year',
    defaults: { after: 1995 },
    reads: [[MOVIES, 'title year cost revenue']],
    fields: '_ title year profit',
  },
  votes: {
    summary: 'how many users rated a film, and their mean rating',
    defaults: { title: 'Cesare deve morire' },
    reads: [
      [MOVIES, 'id title'],
      [USER_RATINGS, 'movie rating user?'],
    ],
    fields: 'id title users mean',
  },
  'top-revenue': {
    summary: 'the film of a genre and year that earned most',
    defaults: { genre: 'Animation', year: 1995 },
    reads: [
      [MOVIES, 'id title year revenue'],
      [GENRES, 'movie genre'],
    ],
    fields: '_ _ title revenue',
  },
  'most-popular': {
    summary: "each later year's most popular film of a genre",
    defaults: { genre: 'Comedy', after: 1995 },
    reads: [
      [MOVIES, 'id title year popularity'],
      [GENRES, 'movie genre'],
    ],
    fields: '_ _ year title popularity',
  },
  'yearly-revenue': {
    summary: 'the mean revenue of each year',
    defaults: {},
    reads: [[MOVIES, 'year revenue']],
    fields: 'year _ mean',
  },
};

async function entriesOf(folder: string, chain: Chain): Promise<string[]> {
  const entries = await listExisting(chain.workspace.files.of(folder), folder);
  ensure(entries[0]?.name !== '', `${folder} is a file, and --data takes a folder`);
  return entries.map(({ name }) => name).sort();
}

const TABLE_ENDINGS = /(?:\.(?:csv|tsv|txt|snappy|parquet|gz|bz2))+$/;

/** The file or folder that is named after a table; Parquet, if there are several. */
function findTable(name: string, folder: string, entries: string[]): string {
  const named = entries.filter((entry) => entry.toLowerCase().replace(TABLE_ENDINGS, '') === name);
  const chosen = named.find((entry) => /\.parquet$/i.test(entry)) ?? named[0];
  if (chosen !== undefined) return childOf(folder, chosen);
  const distance = editDistanceFrom(`${name}.csv`);
  const nearby = entries.toSorted((a, b) => distance(a) - distance(b)).slice(0, SUGGESTIONS);
  throw new BloomstreamError(
    `${folder} has no table ${name}, such as ${name}.csv or ${name}.parquet; the nearest are ${nearby.map(printable).join(', ') || 'none'}`,
  );
}

/** Throws if the step that looked for a value found no row with it. */
async function refuseUnknown(
  chain: Chain,
  step: string,
  table: FilmTable,
  column: string,
  value?: string,
): Promise<void> {
  if (value === undefined || chain.counter(step, 'results') > 0) return;
  const found = await nearest(chain, table.name, [column], value);
  fail(`no film has the ${column} ${quote(value)}; the nearest are ${listCandidates(found)}`);
}

export async function runQuery(
  chain: Chain,
  query: string,
  folder: string,
  flags: Parameters,
): Promise<Finish> {
  if (!Object.hasOwn(QUERIES, query))
    throw new UsageError(
      `there is no query "${query}"; choose from ${Object.keys(QUERIES).join(', ')}`,
    );
  const { defaults, reads, fields } = QUERIES[query];
  const given = Object.entries(flags).filter(([, each]) => each !== undefined);
  const stray = given.find(([flag]) => !(flag in defaults));
  if (stray) throw new UsageError(`the query ${query} takes no --${stray[0]}`);
  const parameters: Parameters = { ...defaults, ...Object.fromEntries(given) };

  const entries = await entriesOf(folder, chain);
  const lacks: string[] = [];
  for (const [table, columns] of reads) {
    const path = findTable(table.name, folder, entries);
    lacks.push(...(await addFilmTable(chain, table, path, columns.split(' '))));
  }
  if (lacks.includes('user')) warn('the ratings have no column user, so each counts as one user');
  await chain.run('query', { query, lacks, ...parameters });
  return async (rejected) => {
    await refuseUnknown(chain, 'film', MOVIES, 'title', parameters.title);
    await refuseUnknown(chain, 'genre', GENRES, 'genre', parameters.genre);
    if (chain.counter('result', 'results') === 0)
      warn(`no film with the figures that ${query} needs meets its conditions`);
    const names = fields.split(' ');
    const without = range(names.length).filter((place) => names[place] === '_');
    const columns = names.filter((field) => field !== '_');
    return deliver(chain, { dataset: 'result', columns, without, rejected });
  };
}
