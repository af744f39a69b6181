import { fail } from '../../../base/errors';
import { MIB } from '../../../base/limits';
import { escapeField } from '../../../base/text';
import type { Ribbon } from '../../../sets/ribbon/set';
import { requireRibbon } from '../../../sets/store/ribbon';
import { MULTIPOSITIVE_KEY, ROWS_KEY, type Sums } from '../../scores';
import type { Run } from '../../shuffle/entries';
import { ShuffleReader } from './shuffle-reader';

/** Runs come in the order of the shards, so each is read once and need not be kept. */
const CACHE_BYTES = 4 * MIB;
const ASKED_AT_ONCE = 2 ** 16;

class Scorer {
  private readonly scores = new Map(
    this.set.classes.map((name) => [name, { tp: 0, fp: 0, fn: 0 }]),
  );
  private readonly hashes = new Uint32Array(4 * ASKED_AT_ONCE);
  private rows = 0;
  private multipositive = 0;

  constructor(
    private readonly set: Ribbon,
    private readonly names: readonly string[],
  ) {}

  add(partition: number, run: Run): void {
    for (let entry = 0; entry < run.count;) entry = this.score(partition, run, entry);
  }

  /** The same sums as the test of a Bloom set gives. */
  sums(): Sums {
    const { rows } = this;
    const sums: Sums = [];
    for (const [name, { tp, fp, fn }] of this.scores)
      sums.push([escapeField(name), [tp, fp, rows - tp - fp - fn, fn]]);
    return [...sums, [MULTIPOSITIVE_KEY, [this.multipositive]], [ROWS_KEY, [rows]]];
  }

  /** Scores some keys from an entry on, and returns the entry after them. */
  private score(partition: number, run: Run, first: number): number {
    for (const claims of this.set.classesOfHashes(run.hashes(partition, first, this.hashes))) {
      const end = run.keyEnd(first);
      this.scoreKey(run, first, end, claims);
      first = end;
    }
    return first;
  }

  /** A claim is false only if no row gives the key that class. */
  private scoreKey(run: Run, first: number, end: number, claims: readonly string[]): void {
    const { names } = this;
    const isPlain = end === first + 1 && claims.length === 1;
    const unmet = isPlain && claims[0] === names[run.classAt(first)] ? undefined : new Set(claims);
    let rows = 0;
    for (let entry = first; entry < end; entry++) {
      const name = names[run.classAt(entry)];
      const score = this.scores.get(name);
      const isClaimed = unmet?.delete(name) ?? true;
      if (score) score[isClaimed ? 'tp' : 'fn'] += run.rowsAt(entry);
      rows += run.rowsAt(entry);
    }
    unmet?.forEach((name) => {
      const score = this.scores.get(name);
      if (score) score.fp += rows;
    });
    this.rows += rows;
    if (claims.length > 1) this.multipositive += rows;
  }
}

/** The reduce side of `test` on a ribbon set: asks each key's shard, and compares with the input. */
export function scoreRibbon(chunks: Iterable<Buffer>): Sums {
  const shuffle = new ShuffleReader(0);
  let scorer: Scorer | undefined;
  for (const { partition, task, runs } of shuffle.partitions(chunks)) {
    if (!task.filters || task.updates)
      fail('these lines are from the build or update mapper, and this is the test reducer');
    scorer ??= new Scorer(requireRibbon(task.filters, CACHE_BYTES), shuffle.classes.names);
    for (const run of runs()) scorer.add(partition, run);
  }
  return scorer?.sums() ?? [];
}
