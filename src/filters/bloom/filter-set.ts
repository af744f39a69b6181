import { BloomstreamError, withPlace } from '../../base/errors';
import { compareClasses, quote } from '../../base/text';
import type { BloomFilter, Key } from './filter';
import type { Keying } from './formats';
import { keyForms, spellingOf, type Spelling } from './keys';

/** The class of a filter that holds all rows. */
export const SINGLE_CLASS = 'all';

/**
 * One filter for each class. In an exact set, each class has a cascade of further levels: level 1
 * holds the filter's false positives, level 2 the members that level 1 mistakes for them, and so on.
 * A key belongs to the class if it passes an odd number of levels before one turns it away.
 */
export class FilterSet {
  /** The class names, numbers first and by value. */
  readonly classes: readonly string[];
  private readonly cascades: Map<string, BloomFilter[]>;
  private readonly isExact: boolean;

  /** @param filters Each class with its filter, or with the levels of its cascade. */
  constructor(filters: Iterable<readonly [string, BloomFilter | BloomFilter[]]>) {
    this.cascades = new Map([...filters].map(([name, levels]) => [name, [levels].flat()]));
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
    if (!levels) throw new BloomstreamError(`there is no filter for class ${quote(className)}`);
    return levels;
  }

  /** The classes that may hold the key. */
  lookup(key: Key): string[] {
    const forms =
      typeof key === 'object' ? [key] : keyForms(this.keying, String(key), this.spelling);
    return this.classes.filter((name) => forms.some((form) => this.claims(name, form)));
  }

  /** @internal */
  get keying(): Keying {
    return this.filter(this.classes[0]).spec;
  }

  /** @internal How keys are put to it. */
  get spelling(): Spelling {
    return spellingOf(this.keying, this.hasCascades());
  }

  /** @internal */
  claims(className: string, key: Uint8Array): boolean {
    const levels = this.levels(className);
    const refusal = levels.findIndex((level) => !level.mightContain(key));
    return (refusal < 0 ? levels.length : refusal) % 2 === 1;
  }

  /** The union with `other`, class by class. It takes over the filters of both sets. */
  merge(other: FilterSet): FilterSet {
    // Only its own `merge` knows why a set of another kind cannot be merged.
    if (other.cascades.size === 0) return other.merge(this);
    if (this.hasCascades() || other.hasCascades()) {
      throw new BloomstreamError('exact filters cannot be merged; build them from all the input');
    }
    const union = new FilterSet([...other.cascades, ...this.cascades]);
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

  private kindOf(name: string): string {
    const { format, keyType, ignoreCase, lines } = this.filter(name).spec;
    return `format ${format} with key type ${keyType}${ignoreCase ? ', ignoring case' : ''}${lines ? ', of lines' : ''}`;
  }
}
