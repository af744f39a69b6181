/** From what ribbon reducers wrote to its catalog. Tasks can index the files on the cluster. */
import { ensure } from '../../base/errors';
import { parseObject } from '../../base/json';
import { byteLines } from '../../base/lines';
import { compareClasses, isControl, unescapeField } from '../../base/text';
import { checkCover, type Catalog, type ShardPlace } from '../ribbon/catalog';
import { settingsText, ShardLine, type RibbonSettings } from '../ribbon/shard';
import { CLASS_RECORD, TOTALS_RECORD, type ClassTotals, type Totals } from '../ribbon/totals';

/** What a catalog needs of one line: a reducer's control record, or a shard's place. */
export type IndexEntry = string | { place: ShardPlace; keys: number; settings: RibbonSettings };

export function* indexShardLines(chunks: Iterable<Buffer>, file: number): Generator<IndexEntry> {
  let start = 0;
  for (const line of byteLines(chunks)) {
    if (isControl(line)) {
      const record = line.toString();
      if (record.startsWith(TOTALS_RECORD) || record.startsWith(CLASS_RECORD)) yield record;
    } else if (line.length > 0) {
      const { name, shape, settings } = new ShardLine(line);
      yield { place: [name, file, start, line.length], keys: shape.keys, settings };
    }
    start += line.length + 1;
  }
}

function addUp<T extends object>(sofar: T | undefined, json: string): T {
  const more = parseObject<Record<string, number>>(json);
  ensure(
    more !== undefined && Object.values(more).every(Number.isInteger),
    'a control record is damaged',
  );
  for (const [name, amount] of Object.entries(sofar ?? {})) more[name] += amount as number;
  return more as T;
}

/** Throws unless the entries make one whole set. */
export function catalogOf(entries: Iterable<IndexEntry>, files: Catalog['files']): Catalog {
  const shards: ShardPlace[] = [];
  const classes = new Map<string, ClassTotals>();
  let settings: RibbonSettings | undefined;
  let totals: Totals | undefined;
  let keys = 0;
  for (const entry of entries) {
    if (typeof entry === 'string') {
      const [, first, second = ''] = entry.split('\t');
      if (entry.startsWith(TOTALS_RECORD)) totals = addUp(totals, first);
      else classes.set(first, addUp(classes.get(first), second));
      continue;
    }
    settings ??= entry.settings;
    ensure(settingsText(entry.settings) === settingsText(settings), 'it mixes two builds');
    keys += entry.keys;
    shards.push(entry.place);
  }
  checkCover(shards);
  ensure(
    settings !== undefined && totals?.keys === keys,
    "it is incomplete: it lacks a reducer's last lines",
  );
  const named = [...classes].map(([name, each]) => ({ class: unescapeField(name), ...each }));
  named.sort((a, b) => compareClasses(a.class, b.class));
  return { settings, totals, classes: named, files, shards };
}
