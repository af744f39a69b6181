import { randomBytes } from 'node:crypto';
import { LF } from '../../../base/ascii';
import { hex64 } from '../../../base/bytes';
import { MAX_RIBBON_CLASSES } from '../../../base/limits';
import { stdout } from '../../../base/writer';
import { classicEncoding } from '../../../sets/formats/format';
import type { KeySet } from '../../../sets/key-set';
import type { RowList } from '../../../sets/keys/batch';
import { joinNames, partitionName, PARTITIONS } from '../../../sets/ribbon/shard';
import type { Input } from '../../../streaming/input';
import { underEngine } from '../../../streaming/report';
import type { TableFlags } from '../../../streaming/sources';
import { CLASS_MARK_BYTES, PARTITION_STRIDE } from '../../../wasm/constants';
import type { ClassOptions } from '../../flags';
import { ClassNames } from '../../rows/classes';
import { adding, probing, scanInput, type ClassIds } from '../../rows/keyed-input';
import { TableBatch } from '../../rows/table-batch';
import { KIND, MAPPER_ID_LETTERS, type MapperSummary, type RibbonTask } from './lines';

const MARK_WORDS = CLASS_MARK_BYTES / 4;
const CLASSES_PER_LINE = 1000;
/** The text, the hashes and the pages' ends then all stay in cache. */
const BATCH_ROWS = 2 ** 13;

class Partitioner {
  readonly batch = new TableBatch({
    rows: BATCH_ROWS,
    extraBytes: (PARTITIONS + 3) * PARTITION_STRIDE + 4 * MARK_WORDS * MAX_RIBBON_CLASSES,
  });
  readonly classes = new ClassNames(MAX_RIBBON_CLASSES);
  private readonly kernel = this.batch.kernel;
  private readonly pages = this.kernel.bytes(PARTITIONS * PARTITION_STRIDE);
  private readonly fills = this.kernel.words(PARTITIONS);
  private readonly marks = this.kernel.words(MARK_WORDS * MAX_RIBBON_CLASSES);
  private readonly line = this.kernel.bytes(2 * PARTITION_STRIDE);
  private readonly sent = new Array<number>(PARTITIONS).fill(0);
  private readonly id = randomBytes(MAPPER_ID_LETTERS / 2).toString('hex');

  add(rows: RowList): void {
    const { calls } = this.kernel;
    const [pages, fills, marks] = [this.pages, this.fills, this.marks].map((at) => at.byteOffset);
    const hashes = this.batch.murmur128().byteOffset;
    for (let done = 0; done < rows.length; done += calls.partitionedKeys()) {
      const from = rows.byteOffset + 4 * done;
      const full = calls.partitionKeys(from, rows.length - done, hashes, pages, fills, marks);
      if (full >= 0) this.sendPage(full);
    }
  }

  end(task: RibbonTask): void {
    const digest = hex64(this.digest());
    for (let partition = 0; partition < PARTITIONS; partition++) {
      if (this.fills[partition] > 0) this.sendPage(partition);
      const summary: MapperSummary = { order: task, digest, bytes: this.sent[partition] };
      stdout.line(this.start(partition, KIND.summary) + JSON.stringify(summary));
      this.sendClasses(partition);
    }
  }

  private start(partition: number, kind: string): string {
    return `${partitionName(partition)}\t${kind}\t${this.id}\t`;
  }

  private sendPage(partition: number): void {
    const { line, kernel } = this;
    const from = this.pages.byteOffset + partition * PARTITION_STRIDE;
    const to = from + this.fills[partition];
    this.sent[partition] += to - from;
    this.fills[partition] = 0;
    if (!underEngine) {
      const letters = kernel.memory.toString('base64', from, to);
      return stdout.line(this.start(partition, KIND.letters) + letters);
    }
    const rest = line.byteOffset + line.write(this.start(partition, KIND.records));
    const length = kernel.calls.escape(from, to, rest) - line.byteOffset;
    line[length] = LF;
    stdout.bytes(line.subarray(0, length + 1));
  }

  private sendClasses(partition: number): void {
    const { names } = this.classes;
    const used: number[] = [];
    for (let id = 0; id < names.length; id++) {
      if ((this.marks[MARK_WORDS * id + (partition >> 5)] >>> partition) & 1) used.push(id);
    }
    for (let at = 0; at < used.length; at += CLASSES_PER_LINE) {
      const ids = used.slice(at, at + CLASSES_PER_LINE);
      const listed = joinNames(ids.map((id) => names[id]));
      stdout.line(`${this.start(partition, KIND.classes)}${ids.join()}\t${listed}`);
    }
  }

  /** The sum, over the rows, of the key's hash times the class's. */
  private digest(): bigint {
    const { line, marks, kernel } = this;
    const sums = new BigUint64Array(marks.buffer, marks.byteOffset, marks.length / 2);
    return this.classes.names.reduce((total, name, id) => {
      const hash = kernel.calls.xxh64(line.byteOffset, line.write(name));
      return total + sums[(MARK_WORDS / 2) * id + 2] * (hash | 1n);
    }, 0n);
  }
}

interface Partitioning {
  /** Below 1, only a seeded sample of the keys is sent. */
  share?: number;
  /** The set that the keys are put to, if they are not those of a new one. */
  asked?: KeySet;
  /** By default, the task's own. */
  input?: Input;
  /** Every row gets this class. */
  className?: string;
}

/** The map side of a ribbon step: sends each row's hash and class to the reducer of its partition. */
export async function partitionRows(
  flags: TableFlags & ClassOptions,
  task: RibbonTask,
  { share = 1, asked, input, className }: Partitioning = {},
): Promise<void> {
  const partitioner = new Partitioner();
  const { batch, classes } = partitioner;
  const keys = asked
    ? probing(asked, (id) => (className ? asked.classes : classes.names.slice(id, id + 1)))
    : adding(classicEncoding(task));
  const ids: ClassIds = { idOf: (name) => classes.idOf(className ?? name) };
  const add = (): void => partitioner.add(share < 1 ? batch.sample(share, task.seed) : batch.all());
  await scanInput(flags, batch, keys, ids, add, input);
  partitioner.end(task);
}
