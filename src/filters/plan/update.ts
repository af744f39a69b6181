/** `update` as a job: what ribbon sets and Bloom filters have in common. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ensure, UsageError } from '../../base/errors';
import { list, once, pick, text, type Values } from '../../base/flags';
import { warn } from '../../base/log';
import { commit, type Commit } from '../../files/commit';
import { listExisting, type FileSystem } from '../../files/file-system';
import { shellWord } from '../../host/host';
import { FORMAT_FLAGS, type TableOptions } from '../../inputs/infer/flags';
import { STDIN } from '../../inputs/open';
import { tableRows } from '../../inputs/table';
import { RIBBON, SINGLE_CLASS } from '../../sets/formats/format';
import type { KeySet } from '../../sets/key-set';
import { CATALOG } from '../../sets/ribbon/catalog';
import { openSet } from '../../sets/store';
import { INDEX, PIECES } from '../../sets/store/folder';
import type { Chain } from '../../steps/chain';
import type { Finish } from '../../steps/job';
import { REJECTED, REJECTED_CHANGES } from '../../steps/rejects';
import type { JobTable, JobTableRequest } from '../../steps/tables';
import { columnCount } from '../../table/columns';
import { CLASS_FLAGS, LOAD_FLAGS, loadOptions } from '../flags';
import { updateSummary } from '../report/changes';
import { readAsBuilt } from '../rows/keyed-input';
import { keyOnly } from '../tasks/filter';
import { REMOVALS } from '../tasks/update';
import { asking, keyedRequest, prepareKeyed } from './input';
import type { Keep } from './set-update';
import { localPathOf } from './stored';
import { bloomUpdate } from './update-bloom';
import { ribbonUpdate } from './update-ribbon';

export const UPDATE_SETTINGS = {
  remove: list('A table or a list of keys to remove from a ribbon set; several make one table'),
  'remove-key': once(text('The key column of that table (default as --key, or its only one)')),
  ...CLASS_FLAGS,
  ...LOAD_FLAGS,
};
/** The file that a folder's set is known by is one of these. */
const ROOTS = [CATALOG, PIECES, INDEX];

type UpdateSettings = Values<typeof UPDATE_SETTINGS>;

/** A table for a set of lines is read as lines, which have no header anyway, unless flags say how else. */
function readingOf(set: KeySet, stated: TableOptions, key?: string): TableOptions {
  const tables = { ...stated, header: stated.header || undefined };
  readAsBuilt(set, tables, key);
  return { ...tables, header: stated.header };
}

/** The tables of an update that have rows, and the settings that its tasks read them by. */
async function addTables(
  chain: Chain,
  set: KeySet,
  paths: string[],
  given: UpdateSettings,
): Promise<UpdateSettings & { tables: string[] }> {
  const { remove, key } = given;
  const isClassless =
    set.classes.join() === SINGLE_CLASS && (given.class ?? given.rating) === undefined;
  const settings = {
    ...given,
    single: given.single ?? (isClassless || undefined),
    tables: [] as string[],
  };
  const common = { mayBeEmpty: true, taken: new Set<string>() };
  const hashing = asking(set, settings);
  const add = (table: JobTable): void => {
    if (tableRows(table) === 0) return;
    chain.datasets.addTable(table);
    settings.tables.push(table.name);
  };
  const stated = chain.workspace.options.tables;
  if (paths.length > 0) {
    const tables = readingOf(set, stated, key);
    add(
      await prepareKeyed(
        chain,
        { ...keyedRequest(paths, settings, hashing), ...common, tables },
        settings,
      ),
    );
  }
  if (remove.length === 0) return settings;

  const rows = keyOnly({ key: given['remove-key'] ?? key });
  const request: JobTableRequest = {
    ...keyedRequest(remove, rows, hashing),
    ...common,
    name: REMOVALS,
    // The flags of a dialect describe INPUT, if there is any.
    tables: readingOf(set, paths.length > 0 ? pick(FORMAT_FLAGS, {}) : stated, rows.key),
    roles(source, ...rest) {
      if (columnCount(source) === 1 && given['remove-key'] === undefined) rows.key = undefined;
      return keyedRequest(remove, rows, hashing).roles(source, ...rest);
    },
  };
  add(await prepareKeyed(chain, request, rows));
  return { ...settings, 'remove-key': rows.key };
}

/** Changes when another run changes the set. */
async function rootStamps(system: FileSystem, folder: string): Promise<string> {
  const entries = await listExisting(system, folder);
  ensure(
    entries[0]?.name !== '',
    `${folder} is a file, and update changes a set's folder; move a ribbon set's file into one, or make one of a filter's with \`bloomstream merge ${shellWord(folder)} -o DIR\``,
  );
  return JSON.stringify(
    entries.filter(({ name }) => ROOTS.includes(name)).map(({ stamp }) => stamp),
  );
}

export async function runUpdate(
  chain: Chain,
  [folder, ...paths]: string[],
  given: UpdateSettings,
): Promise<Finish> {
  const { workspace } = chain;
  const inputs = [...paths, ...given.remove];
  if (inputs.length === 0) throw new UsageError('update needs INPUT, --remove TABLE, or both');
  if (inputs.filter((path) => path === STDIN).length > 1)
    throw new UsageError('stdin can be only one of the tables');
  workspace.protect(folder);
  const system = workspace.files.of(folder);
  const stamps = await rootStamps(system, folder);
  const here = await localPathOf(folder, workspace);
  const set = openSet([here], loadOptions(given));
  const update =
    set.format === RIBBON
      ? ribbonUpdate(chain, set)
      : bloomUpdate(chain, set, here, given.remove.length > 0);
  const settings = await addTables(chain, set, paths, given);
  if (settings.tables.length > 0) await chain.run('update', { ...settings, ...update.settings });

  return async (rejected) => {
    const rejects = join(workspace.tempOutput, REJECTED);
    const keep: Keep = ({ files, isObsolete, isCurrent }) => {
      workspace.signal.throwIfAborted();
      const change: Commit = {
        files: new Map([
          ...(existsSync(rejects) ? [[REJECTED_CHANGES, rejects] as const] : []),
          ...files,
        ]),
        isCurrent: isCurrent ?? (async () => (await rootStamps(system, folder)) === stamps),
        isObsolete: (name) => name === REJECTED_CHANGES || isObsolete(name),
      };
      return commit(system, folder, change, workspace.scratchFile());
    };
    const result = await update.finish(settings.tables.length > 0 ? keep : undefined);
    if (result.absent && result.removed === 0)
      warn(
        'none of the keys to remove was in the set; if they should be, check how their table was read, and --remove-key',
      );
    const json = JSON.stringify({ rejected, format: set.format, ...result });
    return { summary: workspace.options.json ? json : updateSummary(result) };
  };
}
