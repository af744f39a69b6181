import { BloomstreamError, withPlace } from '../../base/errors';
import { compareClasses, quote } from '../../base/text';
import type { BloomFilter, Key } from './filter';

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

  /** @param filters Each class with its filter, or with the levels of its cascade. */
  constructor(filters: Iterable<readonly [string, BloomFilter | BloomFilter[]]>) {
    this.cascades = new Map([...filters].map(([name, levels]) => [name, [levels].flat()]));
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
    return this.classes.filter((name) => {
      const levels = this.levels(name);
      const refusal = levels.findIndex((level) => !level.mightContain(key));
      return (refusal < 0 ? levels.length : refusal) % 2 === 1;
    });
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
    return [...this.cascades.values()].some((levels) => levels.length > 1);
  }

  private kindOf(name: string): string {
    const { format, keyType } = this.filter(name);
    return `format ${format} with key type ${keyType}`;
  }
}
