/** `lookup` in bulk: lines of KEY <TAB> CLASS,CLASS, in the order of the keys. */
import { isUtf8 } from 'node:buffer';
import { ensure } from '../../base/errors';
import { MIB } from '../../base/limits';
import { LF } from '../../base/lines';
import { compareClasses, csvField, escapeField, normalizeKey } from '../../base/text';
import { stdout } from '../../base/writer';
import type { TableReader } from '../../table/reader';
import { claimed } from '../../sets/bloom/cascade';
import type { FilterSet } from '../../sets/bloom/filter-set';
import { HASHING } from '../../sets/ribbon/prober';
import type { RibbonSet } from '../../sets/ribbon/set';
import type { ResidentSet } from './resident';
import { Scanner } from '../rows/key-reader';

const NO_CLASS: readonly string[] = [];
const PAGE_BYTES = MIB;
const BACKSLASH = 92;

/** A set, ready to be asked for a batch of keys at a time. */
export interface Askable {
  set: FilterSet;
  scanner: Scanner;
  /** The classes of each row of the scanner's batch. Rows with the same classes mostly share an array. */
  classesOf(): (readonly string[])[];
}

export function askableRibbon(set: RibbonSet): Askable {
  // A set that outgrows its cache is read through for each batch, so batches are large.
  const scanner = new Scanner({ specs: [HASHING], rows: 2 ** 19 });
  return { set, scanner, classesOf: () => set.classesOf(scanner.digests(HASHING)) };
}

/** With `only`, just those classes are asked. */
export function askableFilters({ set, scanner }: ResidentSet, only = set.classes): Askable {
  const classesOf = (): (readonly string[])[] => {
    const found = new Array<readonly string[]>(scanner.count).fill(NO_CLASS);
    for (const name of only) {
      const alone = [name];
      const rows = claimed(scanner, set.levels(name), scanner.all());
      for (let i = 0; i < rows.length; i++)
        found[rows[i]] = found[rows[i]] === NO_CLASS ? alone : [...found[rows[i]], name];
    }
    return found;
  };
  return { set, scanner, classesOf };
}

function classesField(classes: readonly string[]): string {
  return escapeField(classes.toSorted(compareClasses).map(csvField).join(','));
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
    private readonly asked: Askable,
    private readonly reader: TableReader,
  ) {}

  answerBatch(base: number): void {
    const { scanner } = this.asked;
    const found = this.asked.classesOf();
    const isLines = this.reader.source.syntax === 'lines';
    for (let row = 0; row < found.length; row++) {
      if (!isLines || !this.copyPlain(scanner.lineStarts[row], found[row], row))
        this.answerOdd(scanner.lineStarts[row] - base, found[row], row);
      if (this.used > PAGE_BYTES) this.flush();
    }
    this.flush();
    stdout.flush();
  }

  /** Writes the answer for a line of plain ASCII, and returns whether it was one. */
  private copyPlain(line: number, classes: readonly string[], row: number): boolean {
    const { page } = this;
    const { memory } = this.asked.scanner.kernel;
    let to = this.used;
    for (let byte; (byte = memory[line++]) !== LF; page[to++] = byte) {
      if (byte <= 32 || byte > 126 || byte === BACKSLASH || to === page.length - 65536)
        return false;
    }
    if (classes.length > 1 || !this.asked.scanner.hasKey(row)) return false;
    const name = classes.length === 0 ? undefined : classes[0];
    let ending = this.endings.get(name);
    if (!ending) this.endings.set(name, (ending = Buffer.from(`\t${classesField(classes)}\n`)));
    for (let at = 0; at < ending.length; at++) page[to++] = ending[at];
    this.used = to;
    return true;
  }

  private answerOdd(offset: number, claims: readonly string[], row: number): void {
    const { reader } = this;
    const { set, scanner } = this.asked;
    const classes = scanner.hasKey(row) ? claims : NO_CLASS;
    // A key with two spellings gets the classes of both.
    const answer = (key: string): void =>
      this.write(
        answerLine(
          key,
          set.normalization === 'both' && key !== normalizeKey(key) ? set.lookup(key) : classes,
        ),
        'utf8',
      );
    if (reader.source.syntax !== 'lines')
      return void reader.visitLineAt(offset, ([key]) => answer(key ?? ''));
    const line = reader.lineAt(offset);
    if (isUtf8(line)) return answer(line.toString());
    ensure(
      set.keyEncoding.lines === true,
      `${reader.source.label} has a key that is not UTF-8; pass it with --input and --encoding`,
    );
    this.write(
      `${escapeField(line.toString('latin1'))}\t${Buffer.from(classesField(classes)).toString('latin1')}`,
      'latin1',
    );
  }

  private write(line: string, keyEncoding: BufferEncoding): void {
    if (3 * line.length < PAGE_BYTES / 2)
      this.used += this.page.write(`${line}\n`, this.used, keyEncoding);
    else {
      this.flush();
      stdout.byteLine(Buffer.from(line, keyEncoding));
    }
  }

  private flush(): void {
    stdout.bytes(this.page.subarray(0, this.used));
    this.used = 0;
  }
}

/** Answers for the first column of each row, as soon as it has come. */
export function answerRows(asked: Askable, reader: TableReader): Promise<void> {
  const answerer = new Answerer(asked, reader);
  const { keyEncoding, normalization } = asked.set;
  return asked.scanner.scan(reader, { keyEncoding, normalization, keepKeyless: true }, (base) =>
    answerer.answerBatch(base),
  );
}
