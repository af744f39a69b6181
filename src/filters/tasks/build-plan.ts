import { ensure, fail, UsageError } from '../../base/errors';
import { text, toggle, type Values } from '../../base/flags';
import { quote } from '../../base/text';
import { sum } from '../../base/units';
import type { Header } from '../../sets/bloom/pieces';
import { checkTotalBytes, specFor } from '../../sets/formats';
import { byteLength, type FilterSpec, type KeyEncoding } from '../../sets/formats/format';
import { BUILD_FLAGS, CAPACITY_FLAG, keyEncodingOf } from '../flags';
import { ClassNames } from '../rows/classes';
import { readCounts, readSketches } from './count';
import { capacityFor } from './sketch';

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
    const [keyEncoding, p] = [keyEncodingOf(flags), flags.fpp];
    if (flags.capacity !== undefined) return new BuildPlan(keyEncoding, p, flags.capacity);
    if (flags.counts === undefined) throw new UsageError('--counts or --capacity is required');
    const counts = readCounts(flags.counts);
    ensure(counts.size > 0, `${flags.counts} is empty: no row was counted`);
    const sketches = flags.distinct ? readSketches(flags.counts) : undefined;
    for (const [name, rows] of sketches ? counts : []) {
      const sketch = sketches?.get(name);
      if (!sketch)
        fail(`${flags.counts} has no sketch of distinct keys; count with --distinct too`);
      counts.set(name, capacityFor(sketch, rows));
    }
    return new BuildPlan(keyEncoding, p, counts);
  }

  constructor(
    readonly keyEncoding: KeyEncoding,
    readonly p: number,
    sizes: Map<string, number> | number,
  ) {
    if (typeof sizes === 'number') this.uniform = specFor(keyEncoding, sizes, p);
    else
      for (const [name, rows] of sizes)
        this.specs[this.classes.idOf(name)] = specFor(keyEncoding, rows, p);
    checkTotalBytes(sum(this.specs.map(byteLength)));
  }

  /** The specs that keys are hashed for. */
  get distinctSpecs(): FilterSpec[] {
    return this.uniform ? [this.uniform] : this.specs;
  }

  idOf(className: string): number {
    const id = this.classes.idOf(className);
    if (id < this.specs.length) return id;
    if (!this.uniform)
      fail(`class ${quote(className)} is not among the counts; count this input again`);
    checkTotalBytes(this.specs.push(this.uniform) * byteLength(this.uniform));
    return id;
  }

  header(id: number, n: number): Header {
    const filters = this.uniform ? null : this.specs.length;
    return { class: this.classes.names[id], level: 0, ...this.specs[id], n, p: this.p, filters };
  }
}
