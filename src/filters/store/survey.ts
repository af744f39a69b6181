/** From what ribbon reducers wrote to its catalog. The reading can be done where the files lie. */
import { expect } from '../../base/errors';
import { byteLines } from '../../base/lines';
import { compareClasses, NOTE, unescapeField } from '../../base/text';
import { checkCover, type Catalog, type ShardPlace } from '../ribbon/catalog';
import { settingsText, ShardLine, type Settings } from '../ribbon/shard';
import { CLASS_NOTE, TOTALS_NOTE, type ClassTotals, type Totals } from '../tasks/ribbon/lines';

/** What a catalog needs of one line: a reducer's note, or a shard's place. */
export type Finding = string | { place: ShardPlace; keys: number; settings: Settings };

export function* surveyLines(chunks: Iterable<Buffer>, file: number): Generator<Finding> {
  let start = 0;
  for (const line of byteLines(chunks)) {
    if (line.toString('latin1', 0, NOTE.length) === NOTE) {
      const note = line.toString();
      if (note.startsWith(TOTALS_NOTE) || note.startsWith(CLASS_NOTE)) yield note;
    } else if (line.length > 0) {
      const { name, shape, settings } = new ShardLine(line);
      yield { place: [name, file, start, line.length], keys: shape.keys, settings };
    }
    start += line.length + 1;
  }
}

function addUp<T extends object>(sofar: T | undefined, json: string): T {
  const more = /^\{("\w+":\d+,?)+\}$/.test(json) && (JSON.parse(json) as Record<string, number>);
  expect(more !== false, 'a note is damaged');
  for (const [name, amount] of Object.entries(sofar ?? {})) more[name] += amount as number;
  return more as T;
}

/** Throws unless the findings make one whole set. */
export function catalogOf(findings: Iterable<Finding>, files: Catalog['files']): Catalog {
  const shards: ShardPlace[] = [];
  const classes = new Map<string, ClassTotals>();
  let settings: Settings | undefined;
  let totals: Totals | undefined;
  let keys = 0;
  for (const finding of findings) {
    if (typeof finding === 'string') {
      const [, first, second = ''] = finding.split('\t');
      if (finding.startsWith(TOTALS_NOTE)) totals = addUp(totals, first);
      else classes.set(first, addUp(classes.get(first), second));
      continue;
    }
    settings ??= finding.settings;
    expect(settingsText(finding.settings) === settingsText(settings), 'it mixes two builds');
    keys += finding.keys;
    shards.push(finding.place);
  }
  checkCover(shards);
  expect(
    settings !== undefined && totals?.keys === keys,
    "it is incomplete: it lacks a reducer's last lines",
  );
  const named = [...classes].map(([name, each]) => ({ class: unescapeField(name), ...each }));
  named.sort((a, b) => compareClasses(a.class, b.class));
  return { settings, totals, classes: named, files, shards };
}
