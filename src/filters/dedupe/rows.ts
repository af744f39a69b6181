import { setImmediate as nextTurn } from 'node:timers/promises';
import { CR, LF } from '../../base/ascii';
import { warn } from '../../base/log';
import { plural } from '../../base/units';
import { stdout } from '../../base/writer';
import type { KeyEncoding } from '../../sets/formats/format';
import { SLICE } from '../../sets/growing/layer';
import type { Stack } from '../../sets/growing/stack';
import { requireColumn } from '../../table/columns';
import { warnOfDoubts } from '../../table/doubts';
import { REPEATED_HEADER } from '../../table/parser';
import { TableReader } from '../../table/reader';
import type { TextSplit } from '../../table/text-chunks';
import { TableBatch } from '../rows/table-batch';
import { NewLinePrinter, TEXT_BYTES } from './printer';

const BAD_ROWS_SHOWN = 5;

/** Takes one column of a table as the key. A row that has none is its own key, so that it is not lost. */
export class RowDeduper {
  private readonly batch = new TableBatch({
    rows: SLICE,
    extraBytes: NewLinePrinter.FOOTPRINT + TEXT_BYTES + 1024,
  });
  /** Room for one rejected line: its text, its hash, and its start and end. */
  private readonly lone = this.batch.kernel.bytes(TEXT_BYTES);
  private readonly loneHash = this.batch.kernel.words(4);
  private readonly loneStarts = this.batch.kernel.words(2);
  readonly printer = new NewLinePrinter(this.batch.kernel, this.stack);
  private isFirst = true;
  private keyless = 0;

  constructor(
    private readonly stack: Stack,
    private readonly keyEncoding: KeyEncoding,
    private readonly key: string,
  ) {}

  async read(split: TextSplit, signal: AbortSignal): Promise<void> {
    const { batch, keyEncoding, key } = this;
    const { source } = split;
    const { label } = source;
    let headerDue = source.header && this.isFirst;
    this.isFirst = false;
    let badRows = 0;
    this.keyless = 0;
    const pass = (): void => {
      if (headerDue && reader.headerLine) {
        stdout.byteLine(reader.headerLine);
        stdout.flush();
        headerDue = false;
      }
      this.passBatch(reader);
    };
    const place = requireColumn(source, key);
    const reader: TableReader = new TableReader(split, [place], {
      // A stray delimiter may shift a later key, and a new row would then be dropped for another's.
      tolerance: { short: true, long: place === 0 || source.syntax === 'blanks' },
      reject: (line, reason, row) => {
        if (reason === REPEATED_HEADER) return;
        if (++badRows <= BAD_ROWS_SHOWN) warn(`${label}, line ${line}: ${reason}`);
        pass();
        this.passWhole(row);
      },
      proceed: () => (pass(), nextTurn(true, { signal })),
    });
    await batch.scan(reader, { keyEncoding, keyless: 'keep' }, pass);
    warnOfDoubts(reader.doubts.keys());
    const whole = badRows + this.keyless;
    const verb = whole === 1 ? 'was' : 'were';
    if (whole > 0)
      warn(`${label}: ${plural(whole, 'row')} had no usable key, and ${verb} compared whole`);
    if (reader.blankRows > 0)
      warn(`${label}: left out ${plural(reader.blankRows, 'row')} of empty fields`);
  }

  private passBatch(reader: TableReader): void {
    const { batch } = this;
    const hashes = batch.murmur128();
    for (let row = 0; row < batch.count; row++) {
      if (batch.hasKey(row)) continue;
      hashes.set(this.hashWhole(batch.lineStarts[row]), 4 * row);
      this.keyless++;
    }
    this.printer.pass(
      hashes,
      batch.lineStarts,
      reader.hasPlainLines ? undefined : (line) => reader.lineAt(line),
    );
    batch.clear();
  }

  private passWhole(row: Buffer): void {
    const { lone } = this;
    // As in the scanner's text, a line break in quotes is a CR.
    lone.set(row.map((byte) => (byte === LF ? CR : byte)));
    lone[row.length] = LF;
    this.printer.pass(this.hashWhole(lone.byteOffset), this.loneStarts, () => row);
  }

  /** The hash of the line at an address, set apart from that of a key with the same text. */
  private hashWhole(start: number): Uint32Array {
    const { loneHash, loneStarts } = this;
    const { calls } = this.batch.kernel;
    calls.hashLines(start, start + 1, 1, loneHash.byteOffset, loneStarts.byteOffset);
    loneHash[0] ^= 1;
    return loneHash;
  }
}
