import { ensure } from '../../base/errors';
import { CR, LF } from '../../base/lines';
import { warn } from '../../base/log';
import { plural } from '../../base/units';
import { stdout } from '../../base/writer';
import type { Chunks } from '../../compression/codecs';
import type { TableOptions } from '../../inputs/infer/flags';
import { streamedTable } from '../../inputs/infer/stream';
import { requireColumn } from '../../table/columns';
import type { Source } from '../../table/layout';
import { TableReader } from '../../table/reader';
import type { KeyEncoding } from '../../sets/formats';
import { SLICE } from '../../sets/growing/layer';
import type { Stack } from '../../sets/growing/stack';
import { HASHING } from '../../sets/ribbon/prober';
import { wantedFor } from '../rows/classes';
import { Scanner } from '../rows/key-reader';
import { NewLinePrinter, TEXT_BYTES, type LineCalls } from './printer';

const BAD_ROWS_SHOWN = 5;

/** Takes one column of a table as the key. A row that has none is its own key, so that it is not lost. */
export class RowDeduper {
  private readonly scanner = new Scanner({
    specs: [HASHING],
    rows: SLICE,
    extraBytes: NewLinePrinter.FOOTPRINT + TEXT_BYTES + 1024,
  });
  /** Room for one line that the scanner did not take: its text, its hash, and its start and end. */
  private readonly lone = this.scanner.kernel.bytes(TEXT_BYTES);
  private readonly loneHash = this.scanner.kernel.words(4);
  private readonly loneStarts = this.scanner.kernel.words(2);
  readonly printer: NewLinePrinter;
  private first: Source | undefined;
  private keyless = 0;

  constructor(
    stack: Stack,
    private readonly keyEncoding: KeyEncoding,
    private readonly key: string,
    private readonly options: TableOptions,
  ) {
    this.printer = new NewLinePrinter(this.scanner.kernel, stack, 'records');
  }

  async read(input: Chunks, label: string): Promise<void> {
    const { scanner, keyEncoding, key } = this;
    const options = { ...this.options, ...wantedFor({ key, single: true }) };
    const split = await streamedTable(input, label, options, (source) => [
      { role: 'key', place: requireColumn(source, key), flags: '--key' },
    ]);
    const { source } = split;
    if (source.width === 0) return;
    let headerDue = this.admitTable(source);
    let badRows = 0;
    this.keyless = 0;
    const pass = (): true => {
      if (headerDue && reader.headerLine) {
        stdout.byteLine(reader.headerLine);
        stdout.flush();
        headerDue = false;
      }
      this.passBatch();
      return true;
    };
    const reader: TableReader = new TableReader(split, [requireColumn(source, key)], {
      acceptsShort: () => true,
      reject: (line, reason, row) => {
        if (source.header && reader.headerLine?.equals(row)) return;
        if (++badRows <= BAD_ROWS_SHOWN) warn(`${label}, line ${line}: ${reason}`);
        pass();
        this.passWhole(row);
      },
      proceed: pass,
    });
    await scanner.scan(reader, { keyEncoding, keepKeyless: true, chunkBytes: 1 }, pass);
    const whole = badRows + this.keyless;
    if (whole > 0)
      warn(
        `${label}: ${plural(whole, 'row')} had no usable key, and ${whole === 1 ? 'was' : 'were'} compared whole`,
      );
    if (reader.blankRows > 0)
      warn(`${label}: left out ${plural(reader.blankRows, 'row')} of empty fields`);
  }

  private passBatch(): void {
    const { scanner } = this;
    const hashes = scanner.digests(HASHING);
    for (let row = 0; row < scanner.count; row++) {
      if (scanner.keyLength(row) > 0) continue;
      hashes.set(this.hashWhole(scanner.lineStarts[row]), 4 * row);
      this.keyless++;
    }
    this.printer.pass(hashes, scanner.lineStarts);
    scanner.clear();
  }

  private passWhole(row: Buffer): void {
    const { lone } = this;
    // As in the scanner's text, a line break in quotes is a CR.
    lone.set(row.map((byte) => (byte === LF ? CR : byte)));
    lone[row.length] = LF;
    this.printer.pass(this.hashWhole(lone.byteOffset), this.loneStarts);
  }

  /** The hash of the line at an address, set apart from that of a key with the same text. */
  private hashWhole(start: number): Uint32Array {
    const { loneHash, loneStarts } = this;
    const calls = this.scanner.kernel.calls as unknown as LineCalls;
    calls.hashLines(start, start + 1, 1, loneHash.byteOffset, loneStarts.byteOffset);
    loneHash[0] ^= 1;
    return loneHash;
  }

  /** Rows go out as they came in, behind one header. Returns whether that is this table's. */
  private admitTable(source: Source): boolean {
    const first = (this.first ??= source);
    const form = ({ delimiter, columns, syntax }: Source): string =>
      JSON.stringify(syntax === 'json' || [delimiter, columns]);
    ensure(
      form(first) === form(source),
      `${first.label} and ${source.label} differ in columns or delimiter; take them one at a time, with one --state`,
    );
    return first === source && source.header;
  }
}
