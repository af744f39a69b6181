import { readdirSync } from 'node:fs';
import { basename } from 'node:path';
import { BloomstreamError } from '../../base/errors';
import { remotenessFrom, SUGGESTIONS } from '../../base/nearest';
import { isRemote } from '../../base/paths';
import { warn } from '../../base/talk';
import { printable, quote } from '../../base/text';
import type { Chain } from '../../chain/chain';
import { deliver } from '../../chain/deliver';
import type { Job } from '../../chain/job';
import { listCandidates, nearest } from './nearest';
import { addFilmTable, GENRES, MOVIES, USER_RATINGS, type FilmTable } from './tables';

export interface Parameters {
  after?: number;
  year?: number;
  genre?: string;
  title?: string;
}

/** What jobs/query.sh needs for one query, and what becomes of its result. */
interface Query {
  summary: string;
  defaults: Parameters;
  /** Each table, with the columns that are read. */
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
      [USER_RATINGS, 'movie rating'],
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
  if (!isRemote(folder)) return readdirSync(folder).sort();
  const entries = await (await chain.workspace.hdfs()).list(folder);
  if (!entries) throw new BloomstreamError(`${folder} does not exist; check the path`);
  return entries.map(({ path }) => basename(path));
}

/** The file or folder that is named after a table; Parquet, if there are several. */
function findTable(name: string, folder: string, entries: string[]): string {
  const named = entries.filter(
    (entry) =>
      entry.toLowerCase().replace(/(?:\.(?:csv|tsv|txt|snappy|parquet|gz|bz2))+$/, '') === name,
  );
  const chosen = named.find((entry) => /\.parquet$/i.test(entry)) ?? named[0];
  if (chosen !== undefined) return folder.replace(/\/*$/, '/') + chosen;
  const remoteness = remotenessFrom(`${name}.csv`);
  const nearby = entries.toSorted((a, b) => remoteness(a) - remoteness(b)).slice(0, SUGGESTIONS);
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
  if (value === undefined || chain.workspace.host.dryRun || chain.counter(step, 'results') > 0)
    return;
  const found = await nearest(chain, table.name, [column], value);
  throw new BloomstreamError(
    `no film has the ${column} ${quote(value)}; the nearest are ${listCandidates(found)}`,
  );
}

export function queryJob(name: string, folder: string, given: Parameters): Job {
  const { defaults, reads, fields } = QUERIES[name];
  const { after = '', year = '', genre, title } = { ...defaults, ...given };
  const names = fields.split(' ');
  return {
    results: ['result'],
    async run(chain) {
      const entries = await entriesOf(folder, chain);
      for (const [table, columns] of reads)
        await addFilmTable(
          chain,
          table,
          findTable(table.name, folder, entries),
          columns.split(' '),
        );
      await chain.run('query', {
        variables: {
          QUERY: name,
          AFTER: after,
          YEAR: year,
          GENRE: genre ?? '',
          TITLE: title ?? '',
        },
      });
      await refuseUnknown(chain, 'film', MOVIES, 'title', title);
      await refuseUnknown(chain, 'genre', GENRES, 'genre', genre);
      const isEmpty = !chain.workspace.host.dryRun && chain.counter('result', 'results') === 0;
      if (isEmpty) warn(`no film with the figures that ${name} needs meets its conditions`);
    },
    finish: (chain, rejected) =>
      deliver(chain, {
        dataset: 'result',
        columns: names.filter((field) => field !== '_'),
        shape: (row) => row.filter((_, i) => names[i] !== '_'),
        rejected,
      }),
  };
}
