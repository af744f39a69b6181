import { fail, UsageError } from '../../base/errors';
import { items, text, type RawValue, type Reader, type Values } from '../../base/flags';
import { warn } from '../../base/log';
import { editDistanceFrom } from '../../base/nearest';
import { normalizeKey, quote } from '../../base/text';
import { sampleRows } from '../../inputs/table';
import type { Chain } from '../../steps/chain';
import { findColumn, requireColumn } from '../../table/columns';
import { listCandidates, nearest } from './nearest';
import { addFilmTable, NAMES, PRINCIPALS } from './tables';

const readCategory: Reader<string> = (name) => {
  if (name === '') throw new UsageError('--category takes names joined by commas, or all');
  return name;
};

const CATEGORIES = items(
  'Credits that count, like actor,producer, or all (default actor,actress)',
  readCategory,
  ['actor', 'actress'],
);

/** What `degrees` and `average-rating` both take. */
export const PEOPLE_FLAGS = {
  /** Categories joined by commas, or `all`. */
  category: {
    ...CATEGORIES,
    read(given: RawValue, name: string): string {
      const categories = CATEGORIES.read(given, name);
      return categories.includes('all') ? 'all' : categories.join();
    },
  },
  names: text("A table like name.basics.tsv, for people's names"),
};

/** A category that the first rows lack, though they have one spelt nearly so, is likely mistyped. */
async function warnOfTypos(chain: Chain, categories: string[]): Promise<void> {
  const table = chain.datasets.table('principals');
  const rows = await sampleRows(table, [requireColumn(table.files[0].source, 'category')]);
  const seen = [...new Set(rows.map(([category]) => category.trim()))];
  for (const name of categories.filter((each) => !seen.includes(each))) {
    const distance = editDistanceFrom(name);
    const meant = seen.find((each) => !categories.includes(each) && distance(each) < 2);
    if (meant !== undefined) warn(`--category ${quote(name)} may be a slip for ${quote(meant)}`);
  }
}

export async function addPeople(
  chain: Chain,
  principals: string,
  { category, names }: Values<typeof PEOPLE_FLAGS>,
): Promise<void> {
  const columns = ['tconst', 'nconst', ...(category === 'all' ? [] : ['category'])];
  await addFilmTable(chain, PRINCIPALS, principals, columns);
  if (category !== 'all') await warnOfTypos(chain, category.split(','));
  if (names !== undefined) await addFilmTable(chain, NAMES, names, ['nconst', 'primaryName']);
}

/** A person's id, from an id or, where there are names, from a name. */
export async function identify(chain: Chain, given: string, flag: string): Promise<string> {
  const text = normalizeKey(given);
  if (text === '') throw new UsageError(`--${flag} needs a person's id or name`);
  if (!chain.datasets.has('names') || /^nm\d+$/.test(text)) return text;
  if (chain.workspace.options.dryRun)
    throw new UsageError(`--dry-run cannot look up a name; give --${flag} an id`);

  const { files } = chain.datasets.table('names');
  const columns = ['primaryName', 'nconst'];
  if (files.every(({ source }) => findColumn(source, 'birthYear') >= 0)) columns.push('birthYear');
  const found = await nearest(chain, 'names', columns, text);
  const listed = listCandidates(found);
  if (found[0]?.exact && found.length === 1) return found[0].values[1];
  if (found[0]?.exact)
    fail(`--${flag} ${quote(text)} is ambiguous; give one of these ids: ${listed}`);
  if ((await nearest(chain, 'principals', ['nconst'], text))[0]?.exact) return text;
  fail(`--${flag}: nobody is named ${quote(text)}; the nearest are ${listed}`);
}

/** Says why a person has no credit among the chosen ones, if that is so. */
export async function refuseUncredited(
  chain: Chain,
  id: string,
  flag: string,
  category: string,
): Promise<void> {
  if (chain.counter('credits', 'results') === 0) await refuseCategory(chain, category);
  if ((await nearest(chain, 'credits', ['nconst'], id))[0]?.exact) return;
  const found = await nearest(chain, 'principals', ['nconst'], id);
  const subject = `--${flag} ${quote(id)}`;
  if (found[0]?.exact) fail(`${subject} has no credit as ${category}; try --category all`);
  const hint = chain.datasets.has('names') || /\d/.test(id) ? '' : '; to give a name, add --names';
  fail(`${subject} is not among the principals; the nearest are ${listCandidates(found)}${hint}`);
}

/** Throws if the principals have none of the categories, which is most likely a slip. */
export async function refuseCategory(chain: Chain, category: string): Promise<void> {
  if (category === 'all') return;
  let listed: string | undefined;
  for (const name of category.split(',')) {
    const found = await nearest(chain, 'principals', ['category'], name);
    if (found[0]?.exact) return;
    listed ??= listCandidates(found);
  }
  fail(`no principal has the category ${quote(category)}; the nearest are ${listed}`);
}
