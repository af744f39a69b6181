import { countLines, fileChunks, LF } from '../../base/lines';
import type { Resident } from '../../sets/keys/batch';
import { BloomFilter } from '../../sets/bloom/filter';
import { specFor, type KeyEncoding } from '../../sets/formats';
import { Scanner } from '../../filters/rows/key-reader';
import type { Value } from '../../table/fields';
import type { TableReader } from '../../table/reader';
import { count } from '../../streaming/report';
import { readSideFile } from '../../streaming/side-file';

const KEYING: KeyEncoding = { format: 'blocked', keyType: 'string' };
const SIEVE_FPP = 0.002;
/** One small filter gains nothing from a large batch, and a small one keeps the text in cache. */
const SIEVE_ROWS = 2 ** 12;

function shapeOf(path: string): { lines: number; width: number } {
  let [lines, width] = [0, 1];
  for (const chunk of fileChunks(path)) {
    if (lines === 0) width = chunk.toString('latin1', 0, chunk.indexOf(LF)).split('\t').length;
    lines += countLines(chunk);
  }
  return { lines, width };
}

/** Turns away, before they are even parsed, most of the rows whose key cannot match. */
export class RowSieve {
  /** From the first column of a step's output, which is read through and not held. */
  static async fromKeys(path: string): Promise<RowSieve> {
    const { lines, width } = shapeOf(path);
    const spec = specFor(KEYING, Math.max(lines, 1), SIEVE_FPP);
    const scanner = new Scanner({ specs: [spec], rows: SIEVE_ROWS });
    const filter: Resident = { spec, bits: scanner.allocate(spec) };
    await readSideFile(path, width, [0], (reader) =>
      scanner.scan(reader, { keyEncoding: KEYING, dropKeyless: true }, () =>
        scanner.add(filter, scanner.all()),
      ),
    );
    return new RowSieve(scanner, new BloomFilter(spec, filter.bits, lines, SIEVE_FPP));
  }

  private constructor(
    private readonly scanner: Scanner,
    private readonly filter: BloomFilter,
  ) {}

  /** Visits the rows whose key, the reader's first column, may be in the filter. One without a key is rejected. */
  async eachRow(reader: TableReader, visit: (values: Value[]) => void): Promise<void> {
    const { scanner, filter } = this;
    let passed = 0;
    await scanner.scan(reader, { keyEncoding: filter.spec }, (base) => {
      const rows = scanner.probe(filter, scanner.all());
      passed += rows.length;
      reader.visitLinesAt(
        rows.map((row) => scanner.lineStarts[row] - base),
        visit,
      );
    });
    count('dropped by filter', reader.rows - passed);
  }
}
