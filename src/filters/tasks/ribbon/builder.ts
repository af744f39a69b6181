import { ensure } from '../../../base/errors';
import { escapeField } from '../../../base/text';
import { stdout } from '../../../base/writer';
import { keyRules } from '../../../sets/formats/format';
import type { Shard } from '../../../sets/ribbon/prober';
import { rangeStart, type HashRange, type RibbonSettings } from '../../../sets/ribbon/shard';
import { CLASS_RECORD, TOTALS_RECORD, type ClassTotals } from '../../../sets/ribbon/totals';
import { heartbeat } from '../../../streaming/report';
import { NO_LABEL } from '../../../wasm/constants';
import type { Run } from '../../shuffle/entries';
import { Labeller, type Label, type Labelled } from './labels';
import { SHARD_ENTRIES, ShardWriter } from './shard-writer';
import { ShuffleReader } from './shuffle-reader';
import { Solver } from './solver';

/** Each partition is probed with at least so many non-members, and with one for every so many keys. */
const [PARTITION_NON_MEMBERS, KEYS_PER_NON_MEMBER] = [2048, 8];

/** The ribbon reducer: counts, builds and checks the shards of the partitions that it is sent. */
export class Builder {
  private readonly shuffle = new ShuffleReader(
    Solver.FOOTPRINT +
      ShardWriter.FOOTPRINT +
      Labeller.footprint(SHARD_ENTRIES) +
      20 * SHARD_ENTRIES +
      1024,
  );
  private readonly kernel = this.shuffle.kernel;
  private readonly names = this.shuffle.classes.names;
  private readonly keys = this.kernel.words(4 * SHARD_ENTRIES);
  private readonly answers = this.kernel.words(SHARD_ENTRIES);
  private readonly labeller = new Labeller(this.kernel, this.keys, this.names);
  private readonly writer = new ShardWriter(this.kernel);
  private readonly solver = new Solver(this.kernel, this.writer, this.names);
  private readonly prober = this.writer.prober;
  private readonly classes: ClassTotals[] = [];
  private seed = 0;
  private readonly totals = { keys: 0, multipositive: 0, sharedKeys: 0, strangers: 0, accepted: 0 };

  run(chunks: Iterable<Buffer>): void {
    const { classes, names } = this;
    for (const { partition, task, build, runs } of this.shuffle.partitions(chunks)) {
      const { p, keyType, filters } = task;
      ensure(
        !filters,
        'these lines are from the test or update mapper, and this is the build reducer',
      );
      this.seed = task.seed;
      while (classes.length < names.length)
        classes.push({ rows: 0, keys: 0, weight: 0, accepted: 0 });
      for (const run of runs()) this.emit(partition, { p, keyType, ...keyRules(task), build }, run);
    }
    classes.forEach((totals, id) =>
      stdout.line(`${CLASS_RECORD}${escapeField(names[id])}\t${JSON.stringify(totals)}`),
    );
    stdout.line(TOTALS_RECORD + JSON.stringify(this.totals));
  }

  private emit(partition: number, settings: RibbonSettings, run: Run): void {
    heartbeat();
    const range = { partition, prefix: run.prefix };
    const labelled = run.count <= SHARD_ENTRIES && this.labeller.label(run, settings.p === null);
    const solved = labelled && this.solver.solve(range, settings, labelled);
    if (!labelled || !solved) {
      for (const half of run.halves()) this.emit(partition, settings, half);
      return;
    }
    // The check asks the very bytes that are stored, as any later reader will.
    const { shard } = solved;
    this.checkKeys(shard, labelled);
    this.tally(labelled, solved.lengths);
    this.tryNonMembers(shard, range, labelled.labels);
    stdout.bytes(solved.line);
  }

  private checkKeys(shard: Shard, { keys, labels }: Labelled): void {
    this.prober.ask(shard, keys, this.answers);
    const named = labels.every(({ classes }, place) =>
      classes.every((id, i) => shard.labels[place][i] === this.names[id]),
    );
    ensure(
      named &&
        this.kernel.calls.hasLabels(keys.byteOffset, keys.length / 4, this.answers.byteOffset),
      'a shard gives a key the wrong class; this is a defect of bloomstream, or of the machine',
    );
  }

  private tally({ keys, labels, rows, sharedRows }: Labelled, lengths?: number[]): void {
    for (const [id, count] of rows) this.classes[id].rows += count;
    this.totals.keys += keys.length / 4;
    this.totals.multipositive += sharedRows;
    labels.forEach((label, place) => {
      if (label.classes.length > 1) this.totals.sharedKeys += label.keys;
      for (const id of label.classes) {
        this.classes[id].keys += label.keys;
        this.classes[id].weight += label.keys * (lengths?.[place] || 1);
      }
    });
  }

  private tryNonMembers(shard: Shard, { partition, prefix }: HashRange, labels: Label[]): void {
    const { keys, answers, totals } = this;
    const least = PARTITION_NON_MEMBERS / 2 ** prefix.length;
    const count = Math.ceil(Math.max(least, shard.keys / KEYS_PER_NON_MEMBER));
    const seed = (BigInt(this.seed * 128 + partition) << 25n) ^ BigInt(rangeStart(prefix));
    this.kernel.calls.makeNonMembers(keys.byteOffset, count, seed);
    this.prober.ask(shard, keys.subarray(0, 4 * count), answers);
    totals.strangers += count;
    for (let i = 0; i < count; i++) {
      if (answers[i] === NO_LABEL) continue;
      totals.accepted++;
      for (const id of labels[answers[i]].classes) this.classes[id].accepted++;
    }
  }
}
