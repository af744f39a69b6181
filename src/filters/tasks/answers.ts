/** `lookup` in bulk: a line for each key, in the order of the keys. */
import { isUtf8 } from 'node:buffer';
import { BACKSLASH, LF, QUOTE, SPACE } from '../../base/ascii';
import { ensure } from '../../base/errors';
import { MIB } from '../../base/limits';
import { warn } from '../../base/log';
import { normalizeKey, quote, toKey } from '../../base/text';
import { plural } from '../../base/units';
import { stdout } from '../../base/writer';
import { CHECKSUM_LINE } from '../../inputs/infer';
import { RIBBON } from '../../sets/formats/format';
import { NO_CLASS, type KeySet } from '../../sets/key-set';
import { keyForms } from '../../sets/keys/encoding';
import { misfit } from '../../table/canonical';
import type { TableReader } from '../../table/reader';
import type { Query } from '../rows/query';
import { spellerFor, spellingsOf } from '../rows/spellings';
import type { ScanOptions } from '../rows/table-batch';
import { answerLine, AS_STATUS, type AnswerForm } from './answer-forms';

const PAGE_BYTES = MIB;

const MISFITS_SHOWN = 5;

/** Warns of keys that no set of this kind can hold, so that their answer is not taken for "absent". */
export class Misfits {
  private count = 0;
  private sawListing = false;

  constructor(private readonly set: KeySet) {}

  check(key: string): void {
    const { keyEncoding, normalization } = this.set;
    if (toKey(key) !== null && keyForms(keyEncoding, key, normalization).length === 0)
      this.add(key);
    else this.checkListing(key);
  }

  add(key: string): void {
    if (++this.count <= MISFITS_SHOWN)
      warn(`${misfit(this.set.keyEncoding.keyType, key)}, as the set's keys are`);
    this.checkListing(key);
  }

  checkListing(key: string): void {
    if (this.sawListing || !CHECKSUM_LINE.test(key)) return;
    this.sawListing = true;
    warn(
      `took all of ${quote(key)} as the key; for its hash alone, pass --delimiter space --key 1`,
    );
  }

  end(): void {
    if (this.count > MISFITS_SHOWN)
      warn(`in all, ${plural(this.count, 'key')} were not of the set's type`);
  }
}

/** The classes of a key that has several spellings. A ribbon set knows a member's exactly, so its first answer stands. */
function classesOfAny(set: KeySet, spellings: string[]): string[] {
  const found = spellings.map((each) => set.lookup(each));
  return set.format === RIBBON
    ? (found.find(({ length }) => length > 0) ?? [])
    : [...new Set(found.flat())];
}

class Answerer {
  private readonly speller = spellerFor(this.reader, this.query.set.keyEncoding, this.query.set);
  private readonly page = Buffer.allocUnsafeSlow(2 * PAGE_BYTES);
  private used = 0;
  private readonly opening = Buffer.from(this.form.opening);
  /** Beside the backslash, the one printable byte that a key may need an escape for. */
  private readonly special = this.form.isJson ? QUOTE : BACKSLASH;
  /** What follows a key of one class. */
  private readonly endings = new Map<string | undefined, Buffer>();

  constructor(
    private readonly query: Query,
    private readonly reader: TableReader,
    private readonly misfits: Misfits,
    private readonly form: AnswerForm,
  ) {}

  answerBatch(): void {
    const { set, batch } = this.query;
    const found = set.classesOf(batch);
    const isLines = this.reader.source.syntax === 'lines';
    const { memory } = batch.kernel;
    const lines = (): Buffer =>
      memory.subarray(batch.lineStarts[0], memory.indexOf(LF, batch.lineStarts[found.length - 1]));
    const isText = isLines && set.normalization !== 'both' && isUtf8(lines());
    for (let row = 0; row < found.length; row++) {
      if (!isLines || !this.copyPlain(batch.lineStarts[row], found[row], row, isText))
        this.answerOdd(batch.lineStarts[row], found[row], row);
      if (this.used > PAGE_BYTES) this.flush();
    }
    this.flush();
    stdout.flush();
  }

  /** Writes the answer for a line that needs no escape, and returns whether it was one. Unless it `isText`, with one form, it must be one ASCII word. */
  private copyPlain(
    line: number,
    classes: readonly string[],
    row: number,
    isText: boolean,
  ): boolean {
    const { page, opening, special } = this;
    const { memory } = this.query.batch.kernel;
    let to = this.used;
    for (let at = 0; at < opening.length; at++) page[to++] = opening[at];
    const start = to;
    for (let byte, hasSpace = false; (byte = memory[line++]) !== LF; page[to++] = byte) {
      if (byte === BACKSLASH || byte === special || to === page.length - 65536) return false;
      if (byte > SPACE && byte < 127) continue;
      if (!isText || byte < SPACE) return false;
      // A long first word may be the hash of a listing, which draws a warning.
      if (byte === SPACE && !(hasSpace ||= to - start < 32)) return false;
    }
    if (classes.length > 1 || !this.query.batch.hasKey(row)) return false;
    const name = classes.length === 0 ? undefined : classes[0];
    let ending = this.endings.get(name);
    if (!ending) this.endings.set(name, (ending = Buffer.from(this.form.ending(classes))));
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
      const spellings = batch.hasKey(row) ? spellingsOf(key, this.speller, set) : [key];
      const found = hasTwoForms || spellings.length > 1 ? classesOfAny(set, spellings) : classes;
      if (found.length === 0) this.misfits.checkListing(key);
      this.write(answerLine(this.form, key, found), 'utf8');
    };
    if (reader.source.syntax !== 'lines')
      return void reader.visitLine(address, ([key]) => answer(key ?? ''));
    const line = reader.lineAt(address);
    if (isUtf8(line)) return answer(line.toString());
    ensure(
      set.keyEncoding.lines === true,
      `${reader.source.label} has a key that is not UTF-8; pass it with --input and --encoding`,
    );
    if (this.form.isJson)
      return this.write(answerLine(this.form, line.toString(), classes), 'utf8');
    const ending = Buffer.from(this.form.ending(classes)).toString('latin1');
    this.write(this.form.spell(line.toString('latin1')) + ending, 'latin1');
  }

  private write(line: string, encoding: BufferEncoding): void {
    if (3 * line.length < PAGE_BYTES / 2) this.used += this.page.write(line, this.used, encoding);
    else {
      this.flush();
      stdout.bytes(Buffer.from(line, encoding));
    }
  }

  private flush(): void {
    if (this.form !== AS_STATUS) stdout.bytes(this.page.subarray(0, this.used));
    this.used = 0;
  }
}

/** Answers for the first column of each row, as soon as it has come. */
export function answerRows(
  query: Query,
  reader: TableReader,
  misfits: Misfits,
  form: AnswerForm,
): Promise<void> {
  const answerer = new Answerer(query, reader, misfits, form);
  const { set } = query;
  const { keyEncoding, normalization } = set;
  const onMisfit = (key: string): void => misfits.add(key);
  const options: ScanOptions = { keyEncoding, normalization, set, keyless: 'keep', onMisfit };
  return query.batch.scan(reader, options, () => answerer.answerBatch());
}
