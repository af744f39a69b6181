/** The step that patches a ribbon set. Its lines are those of ./ribbon/lines.ts. */
import { text, type Values } from '../../base/flags';
import { requireRibbon } from '../../sets/store/ribbon';
import { Input } from '../../streaming/input';
import { filterPaths, FILTERS_FLAGS } from '../flags';
import { wantedFor } from '../rows/classes';
import { KEYED_FLAGS, readAsBuilt } from '../rows/keyed-input';
import { keyOnly } from './filter';
import { REMOVED } from './ribbon/lines';
import { partitionRows } from './ribbon/partitioner';

/** The job's name for the table of keys to remove. */
export const REMOVALS = 'removals';

export const UPDATE_FLAGS = {
  ...KEYED_FLAGS,
  ...FILTERS_FLAGS,
  /** The key column of that table. */
  'remove-key': text(),
};

export async function mapChanges(flags: Values<typeof UPDATE_FLAGS>): Promise<void> {
  const filters = filterPaths(flags);
  const set = requireRibbon(filters);
  readAsBuilt(set, flags, flags.key);
  const task = { ...set.keyEncoding, p: set.fpp, seed: 0, filters, updates: true };
  const input = await Input.open(flags, wantedFor(flags));
  if (input.source.table !== REMOVALS) return partitionRows(flags, task, { input });
  const rows = {
    ...flags,
    rating: undefined,
    class: undefined,
    ...keyOnly({ key: flags['remove-key'] }),
  };
  return partitionRows(rows, task, { input, asked: set, className: REMOVED });
}
