/** The filters that a chain has built, and the checks before and after. */
import { join } from 'node:path';
import { csvRecord } from '../../base/csv';
import { ensure, fail } from '../../base/errors';
import { MIB } from '../../base/limits';
import { eachLine } from '../../base/lines';
import { warn } from '../../base/log';
import { compareClasses, compareText, escapeField, quote, unescapeField } from '../../base/text';
import { formatBytes, formatCount, plural, sum } from '../../base/units';
import { Writer } from '../../base/writer';
import { tableRows } from '../../inputs/table';
import { MAX_LEVELS } from '../../sets/bloom/cascade';
import { BloomSet } from '../../sets/bloom/set';
import { specFor } from '../../sets/formats';
import { byteLength } from '../../sets/formats/format';
import { openFilters } from '../../sets/store';
import type { Chain } from '../../steps/chain';
import { keyEncodingOf, type BuildSettings } from '../flags';
import { checkClassCount } from '../rows/classes';
import { readCounts } from '../tasks/count';
import { SHARED_RECORD } from '../tasks/exact';
import { withKeyType } from './input';

/** The most that the per-row strategy may write. */
const PER_ROW_BYTES = 4096 * MIB;
/** A piece's line without its bits. */
const PIECE_HEADER_BYTES = 200;
const SHARED_KEYS = 'shared-keys.tsv';
const SHARED_SHOWN = 5;

export async function countsOf(chain: Chain): Promise<Map<string, number>> {
  const counts = readCounts(await chain.datasets.file('counts'));
  checkClassCount(counts.size);
  ensure(counts.size > 0, 'the input is empty: it has no rows');
  return new Map([...counts].sort(([a], [b]) => compareClasses(a, b)));
}

/** Refuses, before the build step, to write a filter for every row where that would be absurd. */
function guardBuild(chain: Chain, settings: BuildSettings): void {
  chain.beforeStep = async (name) => {
    if (name !== 'filters') return;
    const { capacity, fpp, strategy } = settings;
    const counts = capacity === undefined ? await countsOf(chain) : undefined;
    const sizes = [...(counts?.values() ?? [tableRows(chain.datasets.table('input'))])];
    if (strategy !== 'per-row') return;
    const lineBytes = (rows: number): number =>
      (byteLength(specFor(keyEncodingOf(settings), capacity ?? rows, fpp)) * 4) / 3 +
      PIECE_HEADER_BYTES;
    const bytes = sum(sizes.map((rows) => rows * lineBytes(rows)));
    ensure(
      bytes <= PER_ROW_BYTES,
      `--strategy per-row would write about ${formatBytes(bytes)}, a whole filter for each of ` +
        `${plural(sum(sizes), 'row')}, and the limit is ${formatBytes(PER_ROW_BYTES)}; use in-mapper or positions`,
    );
  };
}

/** Runs jobs/build.sh or jobs/run.sh on the dataset `input`. */
export function runBuild(
  chain: Chain,
  script: 'build' | 'run',
  settings: BuildSettings,
): Promise<void> {
  settings = withKeyType(settings, chain.datasets.table('input'));
  guardBuild(chain, settings);
  const { options } = chain.workspace;
  return chain.run(script, {
    ...settings,
    lines: options.tables.lines,
    // The printed commands of a dry run would leave the sketches among the counts.
    sketch: !options.dryRun,
    levels: MAX_LEVELS,
  });
}

export async function builtFilters(chain: Chain): Promise<BloomSet> {
  const levels = chain.steps.map(({ name }) => name).filter((name) => name.startsWith('level'));
  const changed = 'did the input change during the run?';
  if (chain.counter(`level${MAX_LEVELS}`, 'misjudged') > 0)
    fail(`some keys are still misjudged after ${MAX_LEVELS} levels; ${changed}`);
  const files = [];
  for (const name of ['filters', ...levels]) files.push(await chain.datasets.file(name));
  const set = BloomSet.read(openFilters(files));

  for (const [name, rows] of chain.datasets.has('counts') ? await countsOf(chain) : []) {
    const { n } = set.filter(name);
    const sizes = `${plural(rows, 'row')} when counted and ${formatCount(n ?? 0)} when built`;
    ensure(n === rows, `class ${quote(name)} had ${sizes}; ${changed}`);
  }
  return set;
}

/** Names the keys that the cascade found in several classes, and returns their number. */
export async function reportSharedKeys(chain: Chain): Promise<number> {
  if (!chain.datasets.has('level2')) return 0;
  const classesOf = new Map<string, string[]>();
  eachLine(await chain.datasets.chunks('level2'), (line) => {
    if (!line.startsWith(SHARED_RECORD)) return;
    const [, className, key] = line.split('\t');
    classesOf.set(key, [...(classesOf.get(key) ?? []), className]);
  });
  if (classesOf.size === 0) return 0;

  const shared = [...classesOf].sort(([a], [b]) => compareText(a, b));
  const listed = (classes: string[]): string =>
    escapeField(csvRecord(classes.map(unescapeField).sort(compareClasses)));
  const examples = shared
    .slice(0, SHARED_SHOWN)
    .map(([key, classes]) => `${quote(unescapeField(key))} (${listed(classes)})`);
  const finding = `${plural(shared.length, 'key is', 'keys are')} in more than one class: ${examples.join(', ')}`;
  if (chain.workspace.options.strict) fail(finding);
  using writer = Writer.create(join(chain.workspace.tempOutput, SHARED_KEYS));
  writer.line('key\tclasses');
  for (const [key, classes] of shared) writer.line(`${key}\t${listed(classes)}`);
  warn(`${finding}; each gets all of its classes, and ${SHARED_KEYS} in the output lists them`);
  return shared.length;
}
