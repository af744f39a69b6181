import { hex64 } from '../../../base/bytes';
import { ensure, fail } from '../../../base/errors';
import { parseObject } from '../../../base/json';
import { MAX_RIBBON_CLASSES, MIB } from '../../../base/limits';
import { byteLines } from '../../../base/lines';
import { Spool, type ByteRange } from '../../../base/spool';
import { CONTROL, quote } from '../../../base/text';
import { stdout } from '../../../base/writer';
import { splitNames } from '../../../sets/ribbon/shard';
import { withoutAddedTab } from '../../../streaming/stdin';
import { ENTRY_BYTES, PARTITION_PAGE_BYTES } from '../../../wasm/constants';
import { Kernel } from '../../../wasm/memory';
import { ClassNames } from '../../rows/classes';
import { EntrySorter, type Fill, type Run } from '../../shuffle/entries';
import { KIND, parseLineHead, REST_AT, type MapperSummary, type RibbonTask } from './lines';

/** The size of a mapper's page if every byte of it is escaped. */
const PAGE_BYTES = 2 * PARTITION_PAGE_BYTES;
const HELD_BYTES = 16 * MIB;
const LOST = "a mapper's lines are damaged or missing; pass all of them through one `sort`";

/** All that one mapper sent to the partition at hand. */
interface MapOutput {
  summary?: MapperSummary;
  pages: ByteRange[];
  bytes: number;
  /** Its numbers for classes, and ours. */
  theirs: number[];
  ours: number[];
}

export interface Partition {
  partition: number;
  task: RibbonTask;
  build: string;
  /** Its entries, sorted, among any `others`. */
  runs: (others?: Iterable<Fill>) => Iterable<Run>;
}

/** The reduce side of a ribbon step: makes sorted entries of what mappers sent, in any order. */
export class ShuffleReader {
  readonly classes = new ClassNames(MAX_RIBBON_CLASSES);
  readonly kernel = new Kernel(
    EntrySorter.footprint() + 2 * PAGE_BYTES + 4 * MAX_RIBBON_CLASSES + 1024 + this.extraBytes,
  );
  private readonly sorter = new EntrySorter(this.kernel);
  private readonly escaped = this.kernel.bytes(PAGE_BYTES);
  private readonly page = this.kernel.bytes(PAGE_BYTES);
  private readonly classIds = this.kernel.words(MAX_RIBBON_CLASSES).fill(-1);
  private readonly spool = new Spool(HELD_BYTES);
  private readonly mappers = new Map<string, MapOutput>();

  /** `extraBytes` is what the caller will take from the kernel. */
  constructor(private readonly extraBytes: number) {}

  /** Control records among the lines are passed on. */
  *partitions(chunks: Iterable<Buffer>): Generator<Partition> {
    const seen = new Set<number>();
    let current = -1;
    for (const line of byteLines(chunks)) {
      const start = line.toString('latin1', 0, REST_AT);
      if (start.startsWith(CONTROL)) stdout.line(withoutAddedTab(line.toString()));
      if (start.startsWith(CONTROL) || start === '') continue;
      const head = parseLineHead(start);
      if (!head)
        fail(
          `${quote(start)} stands among a ribbon mapper's lines; were all mappers given the same flags?`,
        );
      const { partition, kind, mapper } = head;
      if (partition !== current) {
        ensure(!seen.has(partition), 'the lines are not sorted; put `sort` before this reducer');
        if (current >= 0) yield* this.close(current);
        seen.add((current = partition));
      }
      this.take(kind, mapper, line.subarray(REST_AT));
    }
    if (current >= 0) yield* this.close(current);
  }

  private take(kind: string, name: string, rest: Buffer): void {
    const mapper = this.mappers.get(name) ?? { pages: [], bytes: 0, theirs: [], ours: [] };
    this.mappers.set(name, mapper);
    if (kind === KIND.summary) mapper.summary = parseObject(rest.toString());
    else if (kind === KIND.classes) {
      const [ids, names] = rest.toString().split('\t');
      for (const id of ids.split(',')) mapper.theirs.push(Number(id));
      for (const each of splitNames(names)) mapper.ours.push(this.classes.idOf(each));
    } else {
      const page = this.decode(kind, rest);
      mapper.pages.push(this.spool.add(page));
      mapper.bytes += page.length;
    }
  }

  private decode(kind: string, rest: Buffer): Buffer {
    const { escaped, page } = this;
    ensure(rest.length <= PAGE_BYTES, LOST);
    if (kind === KIND.letters) return page.subarray(0, page.write(rest.toString(), 'base64'));
    const end = escaped.byteOffset + rest.copy(escaped);
    const last = this.kernel.calls.unescape(escaped.byteOffset, end, page.byteOffset);
    return page.subarray(0, last - page.byteOffset);
  }

  private *close(partition: number): Generator<Partition> {
    const summaries = [...this.mappers.values()].map(({ summary, bytes }) => {
      ensure(summary?.bytes === bytes, LOST);
      return summary;
    });
    const task = summaries[0].order;
    const agree = summaries.every((each) => JSON.stringify(each.order) === JSON.stringify(task));
    ensure(agree, 'the mappers were given different flags');
    const build = summaries.reduce((total, { digest }) => total + BigInt(`0x${digest}`), 0n);
    const runs: Partition['runs'] = (others = []) => this.sorter.runs(this.fills(others));
    yield { partition, task, build: hex64(build), runs };
    this.mappers.clear();
    this.spool.clear();
  }

  private *fills(others: Iterable<Fill>): Generator<Fill> {
    const { classIds, page } = this;
    yield* others;
    for (const { pages, theirs, ours } of this.mappers.values()) {
      theirs.forEach((id, i) => (classIds[id] = ours[i]));
      for (const range of pages) {
        yield (target) => {
          const end = this.kernel.calls.unpackRecords(
            page.byteOffset,
            page.byteOffset + this.spool.read(range, page).length,
            classIds.byteOffset,
            classIds.length,
            target.byteOffset,
          );
          ensure(end > 0, LOST);
          return (end - target.byteOffset) / ENTRY_BYTES;
        };
      }
      for (const id of theirs) classIds[id] = -1;
    }
  }
}
