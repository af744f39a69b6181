import { ensure, fail } from '../../../base/errors';
import { MIB } from '../../../base/limits';
import { compareText, escapeField } from '../../../base/text';
import { stdout } from '../../../base/writer';
import { NO_CLASS, type Classes } from '../../../sets/key-set';
import type { Ribbon } from '../../../sets/ribbon/set';
import { placeOf, type HashRange } from '../../../sets/ribbon/shard';
import {
  CLASS_RECORD,
  TOTALS_RECORD,
  type Changes,
  type PatchTotals,
} from '../../../sets/ribbon/totals';
import { requireRibbon } from '../../../sets/store/ribbon';
import { heartbeat } from '../../../streaming/report';
import { ENTRY_BYTES, HASH_BYTES } from '../../../wasm/constants';
import { footprint } from '../../../wasm/memory';
import { CLASS, FILL_ENTRIES, HIGH, LOW, MORE, type Fill, type Run } from '../../shuffle/entries';
import { REMOVED } from './lines';
import {
  blockEnd,
  SHARD_ENTRIES,
  ShardWriter,
  type Block,
  type WrittenShard,
} from './shard-writer';
import { ShuffleReader } from './shuffle-reader';

/** Runs come in the order of the shards, so none need be kept. */
const CACHE_BYTES = 8 * MIB;
const BLOCK_RECORDS = 128;

/** What an update does to one key. */
interface Change {
  before: Classes;
  after: Classes;
}

function isSame(a: Classes, b: Classes): boolean {
  return a.length === b.length && a.every((name, i) => name === b[i]);
}

function kindOfChange({ before, after }: Change): keyof Changes {
  if (after.length === 0) return before.length === 0 ? 'absent' : 'removed';
  if (before.length === 0) return 'added';
  return isSame(before, after) ? 'unchanged' : 'changed';
}

/** The update reducer: folds the changes to its partitions into their part of the patch. */
class Patcher {
  private readonly kernel = this.shuffle.kernel;
  private readonly names = this.shuffle.classes.names;
  private readonly writer = new ShardWriter(this.kernel);
  private readonly keys = this.kernel.words(4 * SHARD_ENTRIES);
  private readonly answers = this.kernel.words(SHARD_ENTRIES);
  /** Each class alone, by its number. Most keys share these. */
  private readonly alone: Classes[] = [];
  /** How many keys each class has gained. */
  private readonly gains = new Map<string, number>();
  private readonly totals: PatchTotals = {
    keys: 0,
    rows: 0,
    sharedKeys: 0,
    added: 0,
    changed: 0,
    unchanged: 0,
    removed: 0,
    absent: 0,
  };

  constructor(
    private readonly shuffle: ShuffleReader,
    private readonly set: Ribbon,
  ) {}

  /** The partition's patch as it stands, in entries that have no rows. */
  *earlier(partition: number): Generator<Fill> {
    const words = this.earlierEntries(partition);
    for (let next = words.next(); !next.done;) {
      yield (target) => {
        const room = new Uint32Array(
          target.buffer,
          target.byteOffset,
          (FILL_ENTRIES * ENTRY_BYTES) / 4,
        );
        let count = 0;
        for (; !next.done && count < FILL_ENTRIES; next = words.next())
          room.set(next.value, (count++ * ENTRY_BYTES) / 4);
        return count;
      };
    }
  }

  emit(partition: number, run: Run): void {
    heartbeat();
    const folded = run.count <= SHARD_ENTRIES ? this.fold(partition, run) : undefined;
    const written = folded && this.write({ partition, prefix: run.prefix }, folded.kept);
    if (!folded || !written) {
      for (const half of run.halves()) this.emit(partition, half);
      return;
    }
    stdout.bytes(written.line);
    this.totals.keys += folded.kept.length;
    for (let entry = 0; entry < run.count; entry++) this.totals.rows += run.rowsAt(entry);
    for (const change of folded.changes) this.tally(change);
  }

  end(): void {
    for (const [name, keys] of this.gains)
      stdout.line(`${CLASS_RECORD}${escapeField(name)}\t${JSON.stringify({ keys })}`);
    stdout.line(TOTALS_RECORD + JSON.stringify(this.totals));
  }

  /** Each lasts until the next is asked for. */
  private *earlierEntries(partition: number): Generator<Uint32Array> {
    const entry = new Uint32Array(ENTRY_BYTES / 4);
    for (const { keys, labels } of this.set.router.patchOf(partition, this.set.read)) {
      for (let at = 0; at < keys.length; at += 4) {
        [entry[LOW], entry[HIGH], entry[MORE]] = [keys[at], keys[at + 1], keys[at + 2]];
        for (const name of labels[keys[at + 3]] ?? [REMOVED]) {
          entry[CLASS] = this.shuffle.classes.idOf(name);
          yield entry;
        }
      }
    }
  }

  /** The classes of a key's entries that have rows, or of those that have none; undefined without such entries. */
  private classesIn(run: Run, first: number, end: number, hasRows: boolean): Classes | undefined {
    let classes: Classes | undefined;
    let several: string[] | undefined;
    for (let entry = first; entry < end; entry++) {
      if (run.rowsAt(entry) > 0 !== hasRows) continue;
      const id = run.classAt(entry);
      const own = (this.alone[id] ??= this.names[id] === REMOVED ? NO_CLASS : [this.names[id]]);
      if (!classes?.length) classes = own;
      else if (own.length > 0) (several ??= [...classes]).push(own[0]);
    }
    return several?.sort(compareText) ?? classes;
  }

  /** Lays the keys of the new patch in `keys`, and returns their classes. A key that the base answers rightly needs no place. */
  private fold(partition: number, run: Run): { kept: Classes[]; changes: Change[] } {
    const { keys, set } = this;
    const hashes = run.hashes(partition, 0, keys);
    const given: (Classes | undefined)[] = [];
    const asked = new Uint32Array(hashes.length);
    let count = 0;
    for (let entry = 0, end; entry < run.count; entry = end) {
      const classes = this.classesIn(run, entry, (end = run.keyEnd(entry)), true);
      for (let word = 0; classes && word < 4; word++)
        asked[count++] = hashes[4 * given.length + word];
      given.push(classes);
    }
    const base = set.router.classesOf(asked.subarray(0, count), set.read, false);
    const before = set.catalog.patch?.keys ? set.classesOfHashes(asked.subarray(0, count)) : base;

    const [kept, changes]: [Classes[], Change[]] = [[], []];
    for (let [key, entry, end] = [0, 0, 0]; entry < run.count; key++, entry = end) {
      end = run.keyEnd(entry);
      const after = given[key];
      if (after) changes.push({ before: before[changes.length], after });
      if (after && isSame(after, base[changes.length - 1])) continue;
      for (let word = 0; word < 3; word++) keys[4 * kept.length + word] = keys[4 * key + word];
      kept.push(after ?? this.classesIn(run, entry, end, false) ?? NO_CLASS);
    }
    return { kept, changes };
  }

  /** Undefined if the line would be too long. */
  private write(range: HashRange, kept: Classes[]): WrittenShard | undefined {
    const { writer, answers } = this;
    const keys = this.keys.subarray(0, 4 * kept.length);
    const labels = numberLabels(kept, keys);
    const bits = labels.length < 2 ** 8 ? 8 : labels.length < 2 ** 16 ? 16 : 24;
    const width = HASH_BYTES + bits / 8;
    this.kernel.calls.packPatch(keys.byteOffset, kept.length, width, writer.body.byteOffset);
    const blocks: Block[] = [];
    for (let first = 0, end; first < kept.length; first = end) {
      end = blockEnd(
        keys,
        range.prefix.length,
        first,
        Math.min(first + BLOCK_RECORDS, kept.length),
      );
      const from = first === 0 ? 0 : placeOf(keys, first, range.prefix.length);
      blocks.push({ from, size: end - first, bytes: (end - first) * width });
    }
    const { settings } = this.set.catalog;
    const written = writer.write(
      { ...range, kind: 'patch/1', settings, keys: kept.length, bits, labels },
      blocks,
    );
    if (!written) return undefined;

    writer.prober.ask(written.shard, keys, answers);
    ensure(
      labels.every((label, i) => isSame(label, written.shard.labels[i])) &&
        this.kernel.calls.hasLabels(keys.byteOffset, kept.length, answers.byteOffset),
      'a patch gives a key the wrong class; this is a defect of bloomstream, or of the machine',
    );
    return written;
  }

  private tally(change: Change): void {
    const { gains, totals } = this;
    const { before, after } = change;
    totals[kindOfChange(change)]++;
    totals.sharedKeys += Number(after.length > 1) - Number(before.length > 1);
    for (const name of before) gains.set(name, (gains.get(name) ?? 0) - 1);
    for (const name of after) gains.set(name, (gains.get(name) ?? 0) + 1);
  }
}

/** Gives each key the number of its label, in the order of the keys, and returns the labels. A removed key's is past the last. */
function numberLabels(kept: Classes[], keys: Uint32Array): Classes[] {
  const labels: Classes[] = [];
  const numbers = new Map<Classes | string, number>();
  kept.forEach((classes, key) => {
    if (classes.length === 0) return;
    const id = classes.length === 1 ? classes : JSON.stringify(classes);
    if (!numbers.has(id)) numbers.set(id, labels.push(classes) - 1);
    keys[4 * key + 3] = numbers.get(id) as number;
  });
  kept.forEach((classes, key) => classes.length === 0 && (keys[4 * key + 3] = labels.length));
  return labels;
}

export function patchRibbon(chunks: Iterable<Buffer>): void {
  const shuffle = new ShuffleReader(
    ShardWriter.FOOTPRINT + footprint(16 * SHARD_ENTRIES, 4 * SHARD_ENTRIES),
  );
  let patcher: Patcher | undefined;
  for (const { partition, task, runs } of shuffle.partitions(chunks)) {
    if (!task.filters || !task.updates) fail('these lines are not from the update mapper');
    patcher ??= new Patcher(shuffle, requireRibbon(task.filters, CACHE_BYTES));
    for (const run of runs(patcher.earlier(partition))) patcher.emit(partition, run);
  }
  patcher?.end();
}
