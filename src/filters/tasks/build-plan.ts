import { BloomstreamError, expect, UsageError } from '../../base/errors';
import { text, toggle, type Values } from '../../base/flags';
import { quote } from '../../base/text';
import { sum } from '../../base/units';
import { byteLength, type FilterSpec } from '../bloom/format';
import { checkTotalBytes, specFor, type Keying } from '../bloom/formats';
import type { Header } from '../bloom/pieces';
import { BUILD_FLAGS, CAPACITY_FLAG, keyingOf } from '../flags';
import { ClassNames } from './classes';
import { readCounts, readSketches } from './count';
import { roomFor } from './sketch';

export const PLAN_FLAGS = {
  lines: toggle(),
  counts: text("The count step's output"),
  ...CAPACITY_FLAG,
  ...BUILD_FLAGS,
};

/** The filters to build: one for each counted class, or one of a set capacity for each class met. */
export class BuildPlan {
  readonly classes = new ClassNames();
  readonly specs: FilterSpec[] = [];
  /** With a capacity, the spec that every class gets. */
  readonly uniform: FilterSpec | undefined;

  static fromFlags(flags: Values<typeof PLAN_FLAGS>): BuildPlan {
    const [keying, p] = [keyingOf(flags), flags.fpp];
    if (flags.capacity !== undefined) return new BuildPlan(keying, p, flags.capacity);
    if (flags.counts === undefined) throw new UsageError('--counts or --capacity is required');
    const counts = readCounts(flags.counts);
    if (counts.size === 0)
      throw new BloomstreamError(`${flags.counts} is empty: no row was counted`);
    const sketches = flags.distinct ? readSketches(flags.counts) : undefined;
    for (const [name, rows] of sketches ? counts : []) {
      const sketch = sketches?.get(name);
      expect(
        sketch !== undefined,
        `${flags.counts} has no sketch of distinct keys; count with --distinct too`,
      );
      counts.set(name, roomFor(sketch, rows));
    }
    return new BuildPlan(keying, p, counts);
  }

  constructor(
    readonly keying: Keying,
    readonly p: number,
    sizes: Map<string, number> | number,
  ) {
    if (typeof sizes === 'number') {
      this.uniform = specFor(keying, sizes, p);
      return;
    }
    for (const [name, rows] of sizes)
      this.specs[this.classes.idOf(name)] = specFor(keying, rows, p);
    checkTotalBytes(this.bytes);
  }

  /** The size of the filters known so far. */
  get bytes(): number {
    return sum(this.specs.map(byteLength));
  }

  idOf(className: string): number {
    const id = this.classes.idOf(className);
    if (id < this.specs.length) return id;
    if (!this.uniform) {
      throw new BloomstreamError(
        `class ${quote(className)} is not among the counts; count this input again`,
      );
    }
    checkTotalBytes(this.specs.push(this.uniform) * byteLength(this.uniform));
    return id;
  }

  header(id: number, n: number): Header {
    const filters = this.uniform ? null : this.specs.length;
    return { class: this.classes.names[id], level: 0, ...this.specs[id], n, p: this.p, filters };
  }
}
