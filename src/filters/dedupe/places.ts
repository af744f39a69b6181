/**
 * The tasks of an exact `dedupe`. A row's place is the number of its split, from 1, and its own number there.
 * Rows of `--against` all have the place 0, and so come first.
 *
 *   mappers to reducers:  PARTITION <TAB> entries, escaped: each a hash of 16 bytes and a u64 place
 *   reducers to mappers:  WINDOW <TAB> the repeats' offsets in it, as u32 in base64
 *
 * A window is a stretch of places, for which a mapper can hold a flag each.
 */
import { LF } from '../../base/ascii';
import { ensure, fail } from '../../base/errors';
import { list, required, value, type Values } from '../../base/flags';
import { byteLines } from '../../base/lines';
import { CONTROL } from '../../base/text';
import { stdout } from '../../base/writer';
import { partitionName } from '../../sets/ribbon/shard';
import { count, heartbeat } from '../../streaming/report';
import { IndexedLines } from '../../streaming/runs';
import { openAssignment, TABLE_FLAGS } from '../../streaming/sources';
import { stdinChunks, withoutAddedTab } from '../../streaming/stdin';
import type { Source } from '../../table/layout';
import type { OpenSplit } from '../../table/reader';
import {
  ENTRY_BYTES,
  PLACE_PAGE_BYTES,
  PLACE_PARTITION_BITS,
  PLACE_STRIDE,
  ROW_BITS,
} from '../../wasm/constants';
import { footprint, Kernel } from '../../wasm/memory';
import { passRecords } from '../rows/passed';
import { EntrySorter, type Fill } from '../shuffle/entries';
import type { RecordBatch } from './batch';
import { BLANK, INPUT, KEYLESS, KEYLESS_AGAINST, Records, type Reading } from './records';

const PLACE_PARTITIONS = 2 ** PLACE_PARTITION_BITS;
/** A partition with more distinct keys is cut up on disk. That begins at about 150 million in all. */
const HELD_KEYS = 300_000;
const WINDOW_BITS = 22;
const WINDOW_ROWS = 2 ** WINDOW_BITS;
/** A reducer gathers so many repeats before it writes them, window by window. */
const HELD_REPEATS = 2 ** 18;
const REPEATS_PER_LINE = 2 ** 14;
/** The size of a mapper's page if every byte of it is escaped. */
const LINE_BYTES = 2 * PLACE_PAGE_BYTES + 64;

export const PLACES_FLAGS = {
  ...TABLE_FLAGS,
  reading: required(value(undefined, (json) => JSON.parse(json) as Reading)),
  /** The input's splits in order, each by `splitName`. */
  splits: list(),
};
type PlacesFlags = Values<typeof PLACES_FLAGS>;

export function splitName({ id }: Source, start: number): string {
  return `${id} ${start}`;
}

/** The task's splits, each with its number. */
async function* numberedSplits(flags: PlacesFlags): AsyncGenerator<[OpenSplit, number]> {
  const numbers = new Map(flags.splits.map((name, i) => [name, i + 1]));
  for await (const split of (await openAssignment(flags)).splits) {
    const number =
      split.source.table === INPUT ? numbers.get(splitName(split.source, split.start)) : 0;
    yield [split, number ?? fail('the task was given a split that the job did not plan')];
  }
}

/** The first mapper: sends each row's hash and place to the reducer of the hash's partition. */
export async function sendPlaces(flags: PlacesFlags): Promise<void> {
  const records = new Records(flags.reading, flags, (PLACE_PARTITIONS + 3) * PLACE_STRIDE);
  const { kernel } = records.batch;
  const { calls } = kernel;
  const [pages, fills, line] = [
    kernel.allocate(PLACE_PARTITIONS * PLACE_STRIDE),
    kernel.words(PLACE_PARTITIONS),
    kernel.bytes(LINE_BYTES),
  ];
  const send = (partition: number): void => {
    const page = pages + partition * PLACE_STRIDE;
    const end = calls.escape(
      page,
      page + fills[partition],
      line.byteOffset + line.write(`${partitionName(partition)}\t`),
    );
    stdout.bytes(line.subarray(0, line.writeUInt8(LF, end - line.byteOffset)));
    fills[partition] = 0;
  };

  let isInput = true;
  for await (const [split, number] of numberedSplits(flags)) {
    let row = 0;
    const take = ({ hashes, count: rows }: RecordBatch): void => {
      for (let done = 0; done < rows;) {
        done += calls.partitionPlaces(
          hashes.byteOffset + 16 * done,
          rows - done,
          number,
          row + done,
          pages,
          fills.byteOffset,
        );
        if (calls.fullPartition() >= 0) send(calls.fullPartition());
      }
      row += rows;
    };
    await records.read(split, { take, proceed: heartbeat });
    isInput = number > 0;
    if (isInput) count('records', row);
  }
  fills.forEach((fill, partition) => fill > 0 && send(partition));
  count(isInput ? KEYLESS : KEYLESS_AGAINST, records.keyless);
  count(BLANK, records.blank);
  for (const doubt of records.doubts) count(doubt);
}

/** Gathers the places of repeats, and writes them by their windows. */
class RepeatWriter {
  private readonly windows = new Map<number, number[]>();
  private held = 0;

  add(places: Uint32Array): void {
    for (let i = 0; i < places.length; i += 2) {
      const window = places[i + 1] * 2 ** (32 - WINDOW_BITS) + (places[i] >>> WINDOW_BITS);
      if (window === 0) continue;
      const offset = places[i] & (WINDOW_ROWS - 1);
      if (!this.windows.get(window)?.push(offset)) this.windows.set(window, [offset]);
      if (++this.held === HELD_REPEATS) this.flush();
    }
  }

  flush(): void {
    for (const [window, offsets] of this.windows) {
      for (let at = 0; at < offsets.length; at += REPEATS_PER_LINE) {
        const { buffer } = new Uint32Array(offsets.slice(at, at + REPEATS_PER_LINE));
        stdout.line(`${window}\t${Buffer.from(buffer).toString('base64')}`);
      }
    }
    count('repeats', this.held);
    this.windows.clear();
    this.held = 0;
  }
}

/** The reducer: of the places of each hash, names all but the first. */
export function findRepeatedPlaces(): void {
  const kernel = new Kernel(EntrySorter.footprint(HELD_KEYS) + footprint(LINE_BYTES));
  const repeats = new RepeatWriter();
  const sorter = new EntrySorter(kernel, HELD_KEYS, (places) => repeats.add(places));
  const escaped = kernel.bytes(LINE_BYTES);
  const lines = byteLines(stdinChunks());
  let next = lines.next();
  const keyOf = (line: Buffer): string => line.toString('latin1', 0, 2);

  function* pagesOf(partition: string): Generator<Fill> {
    for (; !next.done && keyOf(next.value) === partition; next = lines.next()) {
      const line = next.value;
      if (partition === CONTROL) stdout.line(withoutAddedTab(line.toString()));
      else
        yield ({ byteOffset: to }) => {
          const end = escaped.byteOffset + line.copy(escaped, 0, partition.length + 1);
          const entries = (kernel.calls.unescape(escaped.byteOffset, end, to) - to) / ENTRY_BYTES;
          ensure(Number.isInteger(entries), "a mapper's lines were damaged on their way");
          return entries;
        };
    }
  }
  while (!next.done) for (const _ of sorter.runs(pagesOf(keyOf(next.value))));
  repeats.flush();
}

/** A flag for each row of one window at a time: 1 for a repeat. */
class RepeatFlags {
  private readonly flags = new Uint8Array(WINDOW_ROWS);
  private window = -1;
  private marked = 0;

  constructor(private readonly lines: IndexedLines) {}

  /** The flags of up to `rows` rows from this place on, as far as they are in one window. */
  from(split: number, row: number, rows: number): Uint8Array {
    const window = split * 2 ** (ROW_BITS - WINDOW_BITS) + Math.floor(row / WINDOW_ROWS);
    if (window !== this.window) this.load(window);
    return this.flags.subarray(row % WINDOW_ROWS, (row % WINDOW_ROWS) + rows);
  }

  private load(window: number): void {
    const flags = this.flags.fill(0, 0, this.marked);
    let marked = 0;
    for (const letters of this.lines.valuesOf(String(window))) {
      const offsets = new Uint32Array(
        new Uint8Array(Buffer.from(letters.toString('latin1'), 'base64')).buffer,
      );
      for (const offset of offsets) {
        flags[offset] = 1;
        if (offset >= marked) marked = offset + 1;
      }
      count('repeats', offsets.length);
    }
    [this.window, this.marked] = [window, marked];
  }
}

/** The second mapper: reads its splits again, and passes over the repeats. */
export async function passFirstRows(flags: PlacesFlags & { places: string }): Promise<void> {
  const records = new Records(flags.reading, flags);
  const repeats = new RepeatFlags(new IndexedLines(flags.places));
  for await (const [split, number] of numberedSplits(flags)) {
    let row = 0;
    const take = ({ count: rows }: RecordBatch): void => {
      for (let done = 0; done < rows;) {
        const marks = repeats.from(number, row + done, rows - done);
        const lines = records.result(marks, done, 0);
        if (lines.length > 0) passRecords(lines.subarray(0, -1));
        done += marks.length;
      }
      row += rows;
    };
    await records.read(split, { take, proceed: heartbeat, skipsKeys: true });
    count('records', row);
  }
}
