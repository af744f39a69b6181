import { BloomstreamError, UsageError } from '../base/errors';
import { readLines } from '../base/lines';
import { NOTE, quote, unescapeField } from '../base/text';
import { numeric, sum } from '../base/units';
import { DEFAULT_FPP } from '../bloom/filter';
import { byteLength, type FilterSpec } from '../bloom/format';
import { checkKeying, checkTotalBytes, specFor, type Keying } from '../bloom/formats';
import type { Header } from '../bloom/pieces';
import { checkFpp } from '../bloom/sizing';
import { type Values } from '../streaming/task';
import { ClassNames } from '../tables/classes';

export const PLAN_FLAGS = {
  counts: { type: 'string' },
  capacity: { type: 'string' },
  fpp: { type: 'string', short: 'p' },
  format: { type: 'string' },
  'key-type': { type: 'string' },
} as const;

/** Rows by class, from the count step's output. */
export function readCounts(path: string): Map<string, number> {
  const counts = new Map<string, number>();
  readLines(path).forEach((line, i) => {
    if (line === '' || line.startsWith(NOTE)) return;
    const [, field, rows] = /^([^\t]+)\t([1-9]\d*)$/.exec(line) ?? [];
    if (field === undefined || counts.has(unescapeField(field))) {
      throw new BloomstreamError(
        `${path}, line ${i + 1}: expected a new CLASS<TAB>N, found ${quote(line)}`,
      );
    }
    counts.set(unescapeField(field), Number(rows));
  });
  return counts;
}

/** The filters to build: one for each counted class, or one of a set capacity for each class met. */
export class BuildPlan {
  readonly classes = new ClassNames();
  readonly specs: FilterSpec[] = [];
  /** With a capacity, the spec that every class gets. */
  readonly uniform: FilterSpec | undefined;

  static fromFlags(flags: Values<typeof PLAN_FLAGS>): BuildPlan {
    const keying = checkKeying(flags.format, flags['key-type']);
    const p = checkFpp(flags.fpp === undefined ? DEFAULT_FPP : numeric(flags.fpp, 'fpp'));
    if (flags.capacity !== undefined)
      return new BuildPlan(keying, p, numeric(flags.capacity, 'capacity'));
    if (flags.counts === undefined) throw new UsageError('--counts or --capacity is required');
    const counts = readCounts(flags.counts);
    if (counts.size === 0)
      throw new BloomstreamError(`${flags.counts} is empty: no row was counted`);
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
