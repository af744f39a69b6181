import { LF } from '../../base/ascii';
import { fileChunks } from '../../base/lines';
import { BloomFilter } from '../../sets/bloom/filter';
import { BloomSet } from '../../sets/bloom/set';
import { checkKeyEncoding, specFor } from '../../sets/formats';
import { SINGLE_CLASS } from '../../sets/formats/format';
import type { RowList } from '../../sets/keys/batch';
import { sideFileReader } from '../../streaming/side-file';
import { Projection, type KeyFilter } from '../../table/projection';
import type { TableReader } from '../../table/reader';
import { countLines } from '../../wasm/lines';
import { probing } from './keyed-input';
import { openQuery, type Query } from './query';
import { TableBatch } from './table-batch';

/** One small filter gains nothing from a large batch, and a small one keeps the text in the cache. */
const SMALL_BATCH = 2 ** 12;
const SIDE_FILE_FPP = 0.002;

export interface PrefilterOptions {
  /** Ask only these classes. */
  only?: string[];
  /** Pass the rows whose key is certainly not in the set. */
  invert?: boolean;
}

/** Passes on the rows whose key, in the reader's first column, may be in a set. No other row is parsed. */
export class Prefilter implements KeyFilter {
  readonly kernel = this.query.batch.kernel;
  passed = 0;

  /** From a filter that an earlier step built, for use in a `Projection`. */
  static fromFilter(path: string): Prefilter {
    const needs = { rows: SMALL_BATCH, extraBytes: Projection.FOOTPRINT };
    return new Prefilter(openQuery([path], {}, needs));
  }

  /** From the first column of a step's output, which is read through and not held. */
  static async fromKeys(path: string): Promise<Prefilter> {
    let [rows, width] = [0, 1];
    for (const chunk of fileChunks(path)) {
      if (rows === 0) width = chunk.toString('latin1', 0, chunk.indexOf(LF)).split('\t').length;
      rows += countLines(chunk);
    }
    const keyEncoding = checkKeyEncoding({ format: 'blocked' });
    const spec = specFor(keyEncoding, Math.max(rows, 1), SIDE_FILE_FPP);
    const batch = new TableBatch({ specs: [spec], rows: SMALL_BATCH });
    const filter = new BloomFilter(spec, batch.allocate(spec), rows, SIDE_FILE_FPP);
    const add = (): void => batch.add(filter, batch.all());
    for await (const reader of sideFileReader(path, width, [0]))
      await batch.scan(reader, { keyEncoding, keyless: 'drop' }, add);
    return new Prefilter({ set: new BloomSet(new Map([[SINGLE_CLASS, [filter]]])), batch });
  }

  constructor(
    private readonly query: Query,
    private readonly options: PrefilterOptions = {},
  ) {}

  passing(count: number): RowList {
    const { set, batch } = this.query;
    batch.clear();
    batch.count = count;
    return set.members(batch);
  }

  passes(key: string): boolean {
    return this.query.set.lookup(key).length > 0;
  }

  /** Calls `pass` with the address of each such row's line, and `endBatch` after each batch of them. */
  scan(reader: TableReader, pass: (line: number) => void, endBatch?: () => void): Promise<void> {
    const { set, batch } = this.query;
    const { only, invert } = this.options;
    const keys = probing(set, () => only ?? set.classes);
    return batch.scan(reader, keys, () => {
      const members = set.members(batch, only);
      if (!invert) for (let i = 0; i < members.length; i++) pass(batch.lineStarts[members[i]]);
      for (let row = 0, next = 0; invert && row < batch.count; row++) {
        if (next < members.length && members[next] === row) next++;
        else pass(batch.lineStarts[row]);
      }
      this.passed += invert ? batch.count - members.length : members.length;
      endBatch?.();
    });
  }
}
