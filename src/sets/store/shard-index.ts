/** From what ribbon reducers wrote to its catalog. Tasks can index the files on the cluster. */
import { ensure } from '../../base/errors';
import { parseObject } from '../../base/json';
import { byteLines, fileChunks } from '../../base/lines';
import { compareClasses, isControl, unescapeField } from '../../base/text';
import { CATALOG, checkCover, type Catalog, type ShardPlace } from '../ribbon/catalog';
import { settingsText, ShardLine, type RibbonSettings, type ShardKind } from '../ribbon/shard';
import { CLASS_RECORD, TOTALS_RECORD, type ClassTotals, type Totals } from '../ribbon/totals';

/** What a catalog needs of one line: a reducer's control record, or a shard's place. */
export type IndexEntry = string | IndexedShard;

interface IndexedShard {
  place: ShardPlace;
  kind: ShardKind;
  keys: number;
  settings: RibbonSettings;
  checksum: string;
}

/** All that some reducers wrote, with their figures added up. */
interface Index<SetFigures, ClassFigures> {
  settings: RibbonSettings;
  totals: SetFigures;
  classes: Map<string, ClassFigures>;
  /** In the order of their hashes. */
  shards: ShardPlace[];
}

export function* indexShardLines(chunks: Iterable<Buffer>, file: number): Generator<IndexEntry> {
  let start = 0;
  for (const line of byteLines(chunks)) {
    if (isControl(line)) {
      const record = line.toString();
      if (record.startsWith(TOTALS_RECORD) || record.startsWith(CLASS_RECORD)) yield record;
    } else if (line.length > 0) {
      const { name, kind, shape, settings, checksum, headLength } = new ShardLine(line);
      const place: ShardPlace = [name, file, start, line.length];
      if (kind !== 'ribbon/1') place.push(headLength);
      yield { place, kind, keys: shape.keys, settings, checksum };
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

/** Throws unless the entries make one whole base, or one whole patch. */
export function indexOf<SetFigures extends { keys: number }, ClassFigures extends object>(
  entries: Iterable<IndexEntry>,
  isPatch: boolean,
): Index<SetFigures, ClassFigures> {
  const shards: ShardPlace[] = [];
  const classes = new Map<string, ClassFigures>();
  let settings: RibbonSettings | undefined;
  let totals: SetFigures | undefined;
  let keys = 0;
  for (const entry of entries) {
    if (typeof entry === 'string') {
      const [, first, second = ''] = entry.split('\t');
      const name = unescapeField(first);
      if (entry.startsWith(TOTALS_RECORD)) totals = addUp(totals, first);
      else classes.set(name, addUp(classes.get(name), second));
      continue;
    }
    ensure((entry.kind === 'patch/1') === isPatch, `it has a patch, and no ${CATALOG}`);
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
  return { settings, totals, classes, shards };
}

export function catalogOf(entries: Iterable<IndexEntry>, files: Catalog['files']): Catalog {
  const { classes, ...index } = indexOf<Totals, ClassTotals>(entries, false);
  const named = [...classes].map(([name, each]) => ({ class: name, ...each }));
  return { ...index, classes: named.sort((a, b) => compareClasses(a.class, b.class)), files };
}

/** The entries of reducers' parts on this machine. */
export function* indexFiles(paths: string[]): Generator<IndexEntry> {
  for (const [file, path] of paths.entries()) yield* indexShardLines(fileChunks(path), file);
}
