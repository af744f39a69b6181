/** Tidy rows as Parquet. A type must suit all rows, so they are kept on disk and read twice. */
import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { ensure } from '../../base/errors';
import { MIB } from '../../base/limits';
import { LF, rangeReader, readFully } from '../../base/lines';
import { warn } from '../../base/log';
import { quote } from '../../base/text';
import { plural } from '../../base/units';
import { Writer } from '../../base/writer';
import { CELL_BYTES } from '../calls';
import { Region, type Heap } from '../../wasm/heap';
import { knownColumn } from '../known';
import type { Workspace } from '../../steps/workspace';
import { breathe, namesOf, NOT_UTF8, type Rows } from '../../outputs/rows';
import { guessedColumn, knownColumnWriter, type ColumnWriter } from './columns';
import { Encoder } from './encoder';
import { FileWriter } from './file';

/** A row group ends at whichever of these comes first. It is all that is ever held. */
const GROUP_ROWS = 250_000;
const GROUP_BYTES = 24 * MIB;
const GROUP_CELLS = 8_000_000;

interface Group {
  rows: number;
  cellsOf(column: number): number;
}

/** Cuts a file of tidy lines into row groups of cells. */
class Grouper {
  private readonly capacity: number;
  private readonly cells: number;
  private readonly text: number;

  constructor(
    private readonly heap: Heap,
    private readonly width: number,
  ) {
    this.capacity = Math.min(GROUP_ROWS, Math.ceil(GROUP_CELLS / width));
    this.cells = heap.allot(this.capacity * width * CELL_BYTES);
    this.text = heap.allot(GROUP_BYTES);
  }

  *groups(fd: number): Generator<Group> {
    const { heap, width, capacity, cells, text } = this;
    const cellsOf = (column: number): number => cells + column * capacity * CELL_BYTES;
    for (let at = 0, before = 0, wanted = GROUP_BYTES; ;) {
      const read = readFully(rangeReader(fd, at, Infinity), heap.bytes(text, wanted));
      if (read.length === 0) return;
      const end = text + read.lastIndexOf(LF) + 1;
      const rows = heap.calls.splitLines(text, end, width, cells, capacity);
      const taken = heap.calls.splitTo() - text;
      const row = `row ${before + rows + 1} of the result`;
      ensure(rows === capacity || text + taken === end, `${row} has not ${plural(width, 'field')}`);
      if (rows < capacity && read.length === wanted && wanted < GROUP_BYTES) {
        wanted = GROUP_BYTES;
        continue;
      }
      ensure(rows > 0, `${row} is too long for Parquet; pass --to csv`);
      yield { rows, cellsOf };
      [at, before] = [at + taken, before + rows];
      // The next group is likely to be as long, and what is read past it is read again.
      wanted = Math.min(Math.ceil(taken * 1.25), GROUP_BYTES);
    }
  }
}

/** For each column, the type that it had in an input if all values fit that, or else one that they do. */
async function chooseWriters(
  groups: Iterable<Group>,
  encoder: Encoder,
  names: string[],
  { marks }: Rows,
  workspace: Workspace,
): Promise<ColumnWriter[]> {
  const candidates = names.map((name, place) => {
    const known = knownColumn(workspace, name);
    const guessed = guessedColumn(encoder, name, marks?.[place]);
    return known ? [knownColumnWriter(encoder, known), guessed] : [guessed];
  });
  const copy = new Region(encoder.heap);
  for await (const group of breathe(groups, workspace)) {
    names.forEach((name, place) => {
      const [cells, bytes] = [group.cellsOf(place), group.rows * CELL_BYTES];
      candidates[place] = candidates[place].filter((writer) => {
        const to = copy.room(bytes);
        encoder.heap.memory.copyWithin(to, cells, cells + bytes);
        if (writer.fits(to, group.rows)) return true;
        warn(`column ${quote(name)} gets a new type: some values do not fit the one that it had`);
        return false;
      });
    });
  }
  return candidates.map(([first]) => first);
}

export async function writeParquet(rows: Rows, out: Writer, workspace: Workspace): Promise<void> {
  const path = join(workspace.scratch, `rows-${workspace.nextId()}`);
  const fd = openSync(path, 'w+');
  try {
    const spool = new Writer(fd);
    let names: string[] | undefined;
    for await (const chunk of rows.chunks) {
      ensure(isUtf8(chunk), NOT_UTF8);
      if (chunk.length > 0) names ??= namesOf(rows.columns, chunk);
      spool.bytes(chunk);
    }
    spool.flush();
    names ??= namesOf(rows.columns, Buffer.of(LF));

    const encoder = new Encoder();
    const grouper = new Grouper(encoder.heap, names.length);
    const writers = await chooseWriters(grouper.groups(fd), encoder, names, rows, workspace);
    const file = new FileWriter(out);
    for await (const group of breathe(grouper.groups(fd), workspace)) {
      writers.forEach((writer, place) => {
        for (const { meta, pieces } of writer.chunks(group.cellsOf(place), group.rows))
          file.addChunk(meta, pieces);
      });
      file.endGroup(group.rows);
    }
    const root = { name: 'root', num_children: names.length };
    file.finish([root, ...writers.flatMap((writer) => writer.elements())]);
  } finally {
    closeSync(fd);
    rmSync(path, { force: true });
  }
}
