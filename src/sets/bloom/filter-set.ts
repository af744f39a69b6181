import { concat } from '../../base/bytes';
import { BloomstreamError, ensure, withPlace } from '../../base/errors';
import { compareClasses, compareText, quote } from '../../base/text';
import { sum } from '../../base/units';
import { Batch } from '../keys/batch';
import { claimed } from './cascade';
import { openBytes, type StoredFilters } from './decode';
import { BloomFilter } from './filter';
import { byteLength, SINGLE_CLASS, type FilterSpec } from '../formats/format';
import { checkSpec, checkTotalBytes, type KeyEncoding } from '../formats';
import { BATCH_ROWS, fillBatches, formsOf, listOf, MANY } from '../keys/lists';
import { normalizationOf, type Normalization } from '../keys/encoding';
import type { Key, LoadOptions } from '../keys/options';
import { encodePieces, filterKey, type Header } from './pieces';

export { SINGLE_CLASS };

type Entries = Iterable<readonly [string, BloomFilter | BloomFilter[]]>;

function cascadesOf(entries: Entries): Map<string, BloomFilter[]> {
  const usage = 'a set is made of pairs, each of a class name and a BloomFilter';
  ensure(typeof entries?.[Symbol.iterator] === 'function', usage);
  const cascades = new Map<string, BloomFilter[]>();
  for (const entry of entries) {
    const levels = [entry?.[1]].flat();
    const isNamed = ['string', 'number'].includes(typeof entry?.[0]);
    ensure(
      isNamed && levels.length > 0 && levels.every((level) => level instanceof BloomFilter),
      usage,
    );
    ensure(
      !cascades.has(entry[0]),
      `class ${quote(String(entry[0]))} is given twice; merge its filters`,
    );
    cascades.set(entry[0], levels);
  }
  return cascades;
}

/**
 * One filter for each class. In an exact set, each class has a cascade of further levels: level 1
 * holds the filter's false positives, level 2 the members that level 1 mistakes for them, and so on.
 * A key belongs to the class if it passes an odd number of levels before one turns it away.
 */
export class FilterSet {
  /** Reads what `toBytes` gave, or the content of a file of any Bloom format. */
  static fromBytes(bytes: Uint8Array | ArrayBuffer, options: LoadOptions = {}): FilterSet {
    return FilterSet.fromStored(openBytes(bytes, SINGLE_CLASS, options));
  }

  /** @internal */
  static fromStored(
    stored: StoredFilters,
    allocate = (spec: FilterSpec): Uint8Array => new Uint8Array(byteLength(spec)),
  ): FilterSet {
    const rooms = stored.headers.map((header) => allocate(header));
    stored.fill(rooms);
    const cascades = new Map<string, BloomFilter[]>();
    const byLevel = [...stored.headers.entries()].sort(([, a], [, b]) => a.level - b.level);
    for (const [i, header] of byLevel) {
      const levels = cascades.get(header.class) ?? [];
      const problem = header.level < levels.length ? 'has two filters' : 'lacks a level';
      ensure(header.level === levels.length, `class ${quote(header.class)} ${problem}`);
      levels.push(new BloomFilter(checkSpec(header), rooms[i], header.n, header.p));
      cascades.set(header.class, levels);
    }
    return new FilterSet(cascades);
  }

  /** The class names, numbers first and by value. */
  readonly classes: readonly string[];
  private readonly cascades: Map<string, BloomFilter[]>;
  private readonly isExact: boolean;
  private batch: Batch | undefined;

  /** @param filters Each class with its filter, or with the levels of its cascade. */
  constructor(filters: Entries) {
    this.cascades = cascadesOf(filters);
    this.isExact = [...this.cascades.values()].some((levels) => levels.length > 1);
    this.classes = [...this.cascades.keys()].sort(compareClasses);
    if (this.classes.length === 0 && new.target === FilterSet)
      throw new BloomstreamError('a set needs at least one filter');
    const kinds = new Set(this.classes.map((name) => this.kindOf(name)));
    if (kinds.size > 1) {
      throw new BloomstreamError(`a set cannot mix ${[...kinds].join(' and ')}`);
    }
  }

  /** A class's filter: the first level, if it has several. */
  filter(className: string): BloomFilter {
    return this.levels(className)[0];
  }

  levels(className: string): readonly BloomFilter[] {
    const levels = this.cascades.get(className);
    if (!levels)
      throw new BloomstreamError(`there is no filter for class ${quote(String(className))}`);
    return levels;
  }

  /** The classes that may hold the key. */
  lookup(key: Key): string[] {
    const forms = formsOf(this.keyEncoding, key, this.normalization);
    return this.classes.filter((name) => forms.some((form) => this.claims(name, form)));
  }

  /** As `lookup` for each key, and faster. */
  lookupMany(keys: Iterable<Key>): string[][] {
    const list = listOf(keys);
    if (list.length < MANY) return list.map((key) => this.lookup(key));
    const batch = this.residentBatch();
    const found = Array.from(list, (): string[] => []);
    fillBatches(batch, list, {
      keyEncoding: this.keyEncoding,
      normalization: this.normalization,
      consume: () => {
        for (const name of this.classes) {
          for (const row of claimed(batch, this.levels(name), batch.all()))
            found[batch.classIds[row]].push(name);
        }
      },
      alone: (place) => (found[place] = this.lookup(list[place])),
    });
    // A class may hold both spellings of a key.
    return found.map((names) =>
      names.length < 2 || this.normalization !== 'both'
        ? names
        : [...new Set(names)].sort(compareClasses),
    );
  }

  /** The whole set, as `filters.tsv` has it, whatever its format. */
  toBytes(): Uint8Array {
    return concat(Array.from(this.pieces(), (line) => new Uint8Array(line)));
  }

  /** @internal Every filter, with the header under which it is stored. */
  headed(): { header: Header; bits: Uint8Array }[] {
    const filters = sum(this.classes.map((name) => this.levels(name).length));
    return this.classes.flatMap((name) =>
      this.levels(name).map(({ spec, bits, n, fpp }, level) => ({
        header: { class: String(name), level, ...spec, n, p: fpp, filters },
        bits,
      })),
    );
  }

  /** @internal Its lines, in order. Each lasts until the next is asked for. */
  *pieces(): Generator<Uint8Array> {
    const filters = this.headed();
    filters.sort((a, b) => compareText(filterKey(a.header), filterKey(b.header)));
    for (const { header, bits } of filters) yield* encodePieces(header, bits);
  }

  /** @internal */
  get keyEncoding(): KeyEncoding {
    return this.filter(this.classes[0]).spec;
  }

  /** @internal How keys are put to it. */
  get normalization(): Normalization {
    return normalizationOf(this.keyEncoding, this.hasCascades());
  }

  /** @internal */
  claims(className: string, key: Uint8Array): boolean {
    const levels = this.levels(className);
    const refusal = levels.findIndex((level) => !level.mightContain(key));
    return (refusal < 0 ? levels.length : refusal) % 2 === 1;
  }

  /** The union with `other`, class by class. It takes over the filters of both sets. */
  merge(other: FilterSet): FilterSet {
    ensure(other instanceof FilterSet, 'a set can be merged only with another FilterSet');
    // Only its own `merge` knows why a set of another kind cannot be merged.
    if (other.cascades.size === 0) return other.merge(this);
    if (this.hasCascades() || other.hasCascades()) {
      throw new BloomstreamError('exact filters cannot be merged; build them from all the input');
    }
    const union = new FilterSet(new Map([...other.cascades, ...this.cascades]));
    for (const name of other.classes.filter((known) => this.cascades.has(known))) {
      try {
        union.filter(name).merge(other.filter(name));
      } catch (error) {
        throw withPlace(error, `class ${quote(name)}`);
      }
    }
    return union;
  }

  /** @internal */
  hasCascades(): boolean {
    return this.isExact;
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
