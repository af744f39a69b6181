import { readFileSync } from 'node:fs';
import { ensure, fail, UsageError } from '../../base/errors';
import { text, toggle, type Values } from '../../base/flags';
import { quote } from '../../base/text';
import { sum } from '../../base/units';
import type { Header } from '../../sets/bloom/pieces';
import { checkTotalBytes, specDifference, specFor } from '../../sets/formats';
import { byteLength, type FilterSpec, type KeyEncoding } from '../../sets/formats/format';
import { BUILD_FLAGS, CAPACITY_FLAG, keyEncodingOf } from '../flags';
import { ClassNames } from '../rows/classes';
import { readCounts, readSketches } from './count';
import { capacityFor } from './sketch';

export const PLAN_FLAGS = {
  lines: toggle(),
  counts: text("The count step's output"),
  /** A file of pairs, each of a class and the spec of its filter in the set that is being added to. */
  like: text(),
  ...CAPACITY_FLAG,
  ...BUILD_FLAGS,
};

/** The spec that all of a set's filters have, as after `--capacity`. */
function commonSpec(specs: FilterSpec[]): FilterSpec | undefined {
  return specs.every((spec) => !specDifference(spec, specs[0])) ? specs.at(0) : undefined;
}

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
    const like =
      flags.like && (JSON.parse(readFileSync(flags.like, 'utf8')) as [string, FilterSpec][]);
    return new BuildPlan(keyEncoding, p, counts, new Map(like || []));
  }

  constructor(
    readonly keyEncoding: KeyEncoding,
    readonly p: number,
    sizes: Map<string, number> | number,
    existing = new Map<string, FilterSpec>(),
  ) {
    const common = commonSpec([...existing.values()]);
    const newSpec = (rows: number): FilterSpec => {
      const needed = specFor(keyEncoding, rows, p);
      return common && common.m >= needed.m ? common : needed;
    };
    if (typeof sizes === 'number') this.uniform = specFor(keyEncoding, sizes, p);
    else
      for (const [name, rows] of sizes)
        this.specs[this.classes.idOf(name)] = existing.get(name) ?? newSpec(rows);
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
