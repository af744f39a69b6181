// The check of a count, build and test chain. Peers print the same object as `run --json`.
import type { Check } from '../harness/case';
import { readJson } from '../harness/contestants';
import { sum } from '../harness/statistics';
import { expect, expectEqual, expectErrorNear } from './expect';

interface ChainReport {
  rows: number;
  multipositive: number;
  classes: {
    class: string;
    n: number;
    m: number;
    tp: number;
    fp: number;
    tn: number;
    fn: number;
  }[];
}

/** `classSizes` are those of the ratings 1 to 10. */
export function rightFilters(classSizes: number[], p: number): Check {
  return ({ stdout }) => {
    const { rows, multipositive, classes } = readJson<ChainReport>(stdout);
    expectEqual('the number of rows', rows, sum(classSizes));
    expectEqual('the number of classes', classes.length, classSizes.length);
    classSizes.forEach((size, index) => {
      const name = String(index + 1);
      const found = classes.find((candidate) => candidate.class === name);
      expect(found !== undefined, `class ${name} is missing`);
      expectEqual(`n of class ${name}`, found.n, size);
      expectEqual(`FN of class ${name}`, found.fn, 0);
      expectEqual(`TP of class ${name}`, found.tp, size);
      expectEqual(`FP + TN of class ${name}`, found.fp + found.tn, rows - size);
    });

    const perClass = classes.map(({ fp }) => fp);
    const falsePositives = sum(perClass);
    const trials = rows * (classes.length - 1);
    expectErrorNear(p, falsePositives, trials);
    expect(
      multipositive >= Math.max(...perClass) && multipositive <= falsePositives,
      `${multipositive} multipositives cannot come from ${falsePositives} false positives`,
    );
    const bits = sum(classes.map(({ m }) => m));
    return { errorRate: falsePositives / trials, bitsPerKey: bits / rows, filterBytes: bits / 8 };
  };
}
