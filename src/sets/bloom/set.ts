import { concat, type OwnBytes } from '../../base/bytes';
import { ensure, fail, located } from '../../base/errors';
import { compareClasses, compareText, quote } from '../../base/text';
import { sum } from '../../base/units';
import { checkSpec, checkTotalBytes } from '../formats';
import { byteLength, type FormatName, type Key, type KeyEncoding } from '../formats/format';
import { membersByClasses, NO_CLASS, type Classes, type ClassSize, type KeySet } from '../key-set';
import { Batch, type RowList } from '../keys/batch';
import { hasClass, lineagesOf, matchBatch } from '../keys/domains';
import { normalizationOf, type Normalization } from '../keys/encoding';
import { BATCH_ROWS, fillBatches, formsOf, isWorthBatch, listOf } from '../keys/lists';
import { claimed } from './cascade';
import type { StoredFilters } from './decode';
import { BloomFilter } from './filter';
import { encodePieces, filterKey, type Header } from './pieces';

/**
 * One filter for each class. In an exact set, each class has a cascade of further levels: level 1
 * holds the filter's false positives, level 2 the members that level 1 mistakes for them, and so on.
 * A key belongs to the class if it passes an odd number of levels before one turns it away.
 */
export class BloomSet implements KeySet {
  /** With a batch, the bits are read straight into its memory. */
  static read(stored: StoredFilters, batch?: Batch): BloomSet {
    const bits = stored.headers.map(
      (header) => batch?.allocate(header) ?? new Uint8Array(byteLength(header)),
    );
    stored.fill(bits);
    const cascades = new Map<string, BloomFilter[]>();
    const byLevel = [...stored.headers.entries()].sort(([, a], [, b]) => a.level - b.level);
    for (const [i, header] of byLevel) {
      const levels = cascades.get(header.class) ?? [];
      const problem = header.level < levels.length ? 'has two filters' : 'lacks a level';
      ensure(header.level === levels.length, `class ${quote(header.class)} ${problem}`);
      levels.push(new BloomFilter(checkSpec(header), bits[i], header.n, header.p));
      cascades.set(header.class, levels);
    }
    return new BloomSet(cascades);
  }

  readonly classes: readonly string[];
  readonly format: FormatName;
  readonly keyEncoding: KeyEncoding;
  readonly normalization: Normalization;
  readonly fpp: number | null;
  readonly closed = false;
  readonly isExact: boolean;
  private batch: Batch | undefined;

  constructor(private readonly cascades: Map<string, BloomFilter[]>) {
    this.classes = [...cascades.keys()].sort(compareClasses);
    ensure(this.classes.length > 0, 'a set needs at least one filter');
    const kinds = new Set(this.classes.map((name) => this.kindOf(name)));
    ensure(
      kinds.size === 1,
      `a set cannot mix ${[...kinds].join(' and ')}; build all of its filters alike`,
    );
    ({ format: this.format, spec: this.keyEncoding, fpp: this.fpp } = this.filter(this.classes[0]));
    this.isExact = [...cascades.values()].some((levels) => levels.length > 1);
    this.normalization = normalizationOf(this.keyEncoding, this.isExact);
  }

  get bytes(): number {
    return sum(this.sizes().map(byteLength));
  }

  /** A class's filter: the first level, if it has several. */
  filter(className: string): BloomFilter {
    return this.levels(className)[0];
  }

  levels(className: string): readonly BloomFilter[] {
    const levels = this.cascades.get(className);
    return levels ?? fail(`there is no filter for class ${quote(String(className))}`);
  }

  lookup(key: Key): string[] {
    const lineages = lineagesOf(this.keyEncoding, [key]);
    const found = lineages.names.map((each) => {
      const forms = formsOf(this.keyEncoding, each, this.normalization);
      return this.classes.filter((name) => forms.some((form) => this.claims(name, form)));
    });
    return lineages.longest(found, hasClass)[0];
  }

  lookupMany(keys: Iterable<Key>): string[][] {
    const list = listOf(keys);
    if (!isWorthBatch(list)) return list.map((key) => this.lookup(key));
    const batch = this.residentBatch();
    const found = Array.from(list, (): string[] => []);
    fillBatches(batch, list, this.keyEncoding, {
      normalization: this.normalization,
      consume: () =>
        this.classesOf(batch).forEach((names, row) => found[batch.classIds[row]].push(...names)),
      alone: (place) => (found[place] = this.lookup(list[place])),
    });
    // A class may hold both forms of a key.
    if (this.normalization !== 'both') return found;
    return found.map((names) =>
      names.length < 2 ? names : [...new Set(names)].sort(compareClasses),
    );
  }

  classesOf(batch: Batch): Classes[] {
    return matchBatch(this.keyEncoding, batch, () => this.claimsOf(batch));
  }

  private claimsOf(batch: Batch): Classes[] {
    const found = new Array<readonly string[]>(batch.count).fill(NO_CLASS);
    for (const name of this.classes) {
      const alone = [name];
      const rows = claimed(batch, this.levels(name), batch.all());
      for (let i = 0; i < rows.length; i++)
        found[rows[i]] = found[rows[i]] === NO_CLASS ? alone : [...found[rows[i]], name];
    }
    return found;
  }

  members(batch: Batch, only = this.classes): RowList {
    if (this.keyEncoding.keyType === 'domain') return membersByClasses(this, batch, only);
    const claimedBy = (name: string): RowList => claimed(batch, this.levels(name), batch.all());
    if (only.length === 1) return claimedBy(only[0]);
    const isMember = new Uint8Array(batch.count);
    for (const name of only) for (const row of claimedBy(name)) isMember[row] = 1;
    return batch.where((row) => isMember[row] === 1);
  }

  sizes(): ClassSize[] {
    return this.classes.map((name) => {
      const levels = this.levels(name);
      const { n, k } = levels[0];
      const m = sum(levels.map((level) => level.m));
      return { class: name, n: n ?? 0, m, k, levels: this.isExact ? levels.length : undefined };
    });
  }

  /** The whole set, as `filters.tsv` has it, whatever its format. */
  toBytes(): OwnBytes {
    return concat(Array.from(this.pieces(), (line) => new Uint8Array(line)));
  }

  /** Every filter, with the header under which it is stored. */
  withHeaders(): { header: Header; bits: Uint8Array }[] {
    const filters = sum(this.classes.map((name) => this.levels(name).length));
    return this.classes.flatMap((name) =>
      this.levels(name).map(({ spec, bits, n, fpp }, level) => ({
        header: { class: String(name), level, ...spec, n, p: fpp, filters },
        bits,
      })),
    );
  }

  /** Its lines, in order. Each lasts until the next is asked for. */
  *pieces(): Generator<Uint8Array> {
    const filters = this.withHeaders();
    filters.sort((a, b) => compareText(filterKey(a.header), filterKey(b.header)));
    for (const { header, bits } of filters) yield* encodePieces(header, bits);
  }

  private claims(className: string, key: Uint8Array): boolean {
    const levels = this.levels(className);
    const refusal = levels.findIndex((level) => !level.mightContain(key));
    return (refusal < 0 ? levels.length : refusal) % 2 === 1;
  }

  /** The union with `other`, class by class. It takes over the filters of both sets. */
  merge(other: BloomSet): BloomSet {
    const isExact = this.isExact || other.isExact;
    ensure(!isExact, 'exact filters cannot be merged; build them from all the input');
    const union = new BloomSet(new Map([...other.cascades, ...this.cascades]));
    for (const name of other.classes.filter((each) => this.cascades.has(each)))
      located(`class ${quote(name)}`, () => union.filter(name).merge(other.filter(name)));
    return union;
  }

  /** A batch with every filter in its memory. Another set may have taken some away since. */
  private residentBatch(): Batch {
    const filters = [...this.cascades.values()].flat();
    const { batch: earlier } = this;
    if (earlier && filters.every((filter) => filter.livesIn(earlier))) return earlier;
    const specs = filters.map(({ spec }) => spec);
    checkTotalBytes(sum(specs.map(byteLength)));
    const batch = new Batch({ specs, rows: BATCH_ROWS });
    for (const filter of filters) filter.moveTo(batch);
    return (this.batch = batch);
  }

  private kindOf(name: string): string {
    const { format, keyType, ignoreCase, lines } = this.filter(name).spec;
    return `format ${format} with key type ${keyType}${ignoreCase ? ', ignoring case' : ''}${lines ? ', of lines' : ''}`;
  }
}
