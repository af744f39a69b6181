/** `lookup` in bulk: lines of KEY <TAB> CLASS,CLASS, in the order of the keys. */
import { isUtf8 } from 'node:buffer';
import { BACKSLASH, LF } from '../../base/ascii';
import { csvRecord } from '../../base/csv';
import { ensure } from '../../base/errors';
import { MIB } from '../../base/limits';
import { compareClasses, escapeField, normalizeKey } from '../../base/text';
import { stdout } from '../../base/writer';
import { NO_CLASS } from '../../sets/key-set';
import type { TableReader } from '../../table/reader';
import type { Query } from '../rows/query';

const PAGE_BYTES = MIB;

function classesField(classes: readonly string[]): string {
  return escapeField(csvRecord(classes.toSorted(compareClasses)));
}

export function answerLine(key: string, classes: readonly string[]): string {
  return `${escapeField(key)}\t${classesField(classes)}`;
}

class Answerer {
  private readonly page = Buffer.allocUnsafeSlow(2 * PAGE_BYTES);
  private used = 0;
  /** What follows a key of one class. */
  private readonly endings = new Map<string | undefined, Buffer>();

  constructor(
    private readonly query: Query,
    private readonly reader: TableReader,
  ) {}

  answerBatch(): void {
    const { set, batch } = this.query;
    const found = set.classesOf(batch);
    const isLines = this.reader.source.syntax === 'lines';
    for (let row = 0; row < found.length; row++) {
      if (!isLines || !this.copyPlain(batch.lineStarts[row], found[row], row))
        this.answerOdd(batch.lineStarts[row], found[row], row);
      if (this.used > PAGE_BYTES) this.flush();
    }
    this.flush();
    stdout.flush();
  }

  /** Writes the answer for a line of plain ASCII, and returns whether it was one. */
  private copyPlain(line: number, classes: readonly string[], row: number): boolean {
    const { page } = this;
    const { memory } = this.query.batch.kernel;
    let to = this.used;
    for (let byte; (byte = memory[line++]) !== LF; page[to++] = byte) {
      if (byte <= 32 || byte > 126 || byte === BACKSLASH || to === page.length - 65536)
        return false;
    }
    if (classes.length > 1 || !this.query.batch.hasKey(row)) return false;
    const name = classes.length === 0 ? undefined : classes[0];
    let ending = this.endings.get(name);
    if (!ending) this.endings.set(name, (ending = Buffer.from(`\t${classesField(classes)}\n`)));
    for (let at = 0; at < ending.length; at++) page[to++] = ending[at];
    this.used = to;
    return true;
  }

  private answerOdd(address: number, claims: readonly string[], row: number): void {
    const { reader } = this;
    const { set, batch } = this.query;
    const classes = batch.hasKey(row) ? claims : NO_CLASS;
    // A key with two forms gets the classes of both.
    const answer = (key: string): void => {
      const hasTwoForms = set.normalization === 'both' && key !== normalizeKey(key);
      this.write(answerLine(key, hasTwoForms ? set.lookup(key) : classes), 'utf8');
    };
    if (reader.source.syntax !== 'lines')
      return void reader.visitLine(address, ([key]) => answer(key ?? ''));
    const line = reader.lineAt(address);
    if (isUtf8(line)) return answer(line.toString());
    ensure(
      set.keyEncoding.lines === true,
      `${reader.source.label} has a key that is not UTF-8; pass it with --input and --encoding`,
    );
    const field = Buffer.from(classesField(classes)).toString('latin1');
    this.write(`${escapeField(line.toString('latin1'))}\t${field}`, 'latin1');
  }

  private write(line: string, encoding: BufferEncoding): void {
    if (3 * line.length < PAGE_BYTES / 2)
      this.used += this.page.write(`${line}\n`, this.used, encoding);
    else {
      this.flush();
      stdout.byteLine(Buffer.from(line, encoding));
    }
  }

  private flush(): void {
    stdout.bytes(this.page.subarray(0, this.used));
    this.used = 0;
  }
}

/** Answers for the first column of each row, as soon as it has come. */
export function answerRows(query: Query, reader: TableReader): Promise<void> {
  const answerer = new Answerer(query, reader);
  const { keyEncoding, normalization } = query.set;
  return query.batch.scan(reader, { keyEncoding, normalization, keyless: 'keep' }, () =>
    answerer.answerBatch(),
  );
}
