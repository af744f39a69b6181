import { Batch } from '../../src/sets/keys/batch';
import { specFor } from '../../src/sets/formats';
import { blockedFpr, blockedSize, BloomFilter, classicFpr, classicSize } from '../../src';
import { range } from '../support/data';

test.each([
  [2584, 74303],
  [6752, 194154],
  [18576, 534156],
  [45072, 1296053],
  [103731, 2982803],
  [223904, 6438398],
  [377578, 10857321],
  [349048, 10036936],
  [112605, 3237976],
  [16957, 487601],
])('%i keys at p = 1e-6 take within 0.1%% of the published %i bits', (n, m) => {
  expect(Math.abs(classicSize(n, 1e-6).m / m - 1)).toBeLessThan(0.001);
});

test('k is the whole number nearest the best', () => {
  expect(range(7, (i) => classicSize(1000, 10 ** -(i + 1)).k)).toEqual([3, 7, 10, 13, 17, 20, 23]);
});

test.each([
  [0.01, 10.5],
  [0.001, 16.9],
  [0.0001, 26.4],
])("a blocked filter at p = %f takes the %f bits a key of Parquet's specification", (p, bits) => {
  expect(Math.abs(blockedSize(1e6, p).m / 1e6 - bits)).toBeLessThan(0.1);
});

test('sizes meet p, and one block fewer would not', () => {
  for (const [n, p] of [
    [1, 0.5],
    [77, 0.03],
    [5e4, 1e-5],
    [1e9, 1e-3],
  ]) {
    expect(classicFpr(classicSize(n, p), n)).toBeLessThanOrEqual(p);
    const { m } = blockedSize(n, p);
    expect(blockedFpr({ m, k: 8 }, n)).toBeLessThanOrEqual(p);
    expect(blockedFpr({ m: m - 256, k: 8 }, n)).toBeGreaterThan(p);
  }
});

test.each([0, 1, -0.1, 1.5, NaN, 1e-16])('p = %f is refused', (fpp) => {
  expect(() => BloomFilter.create({ capacity: 10, fpp })).toThrow(/\bp\b/);
});

describe.each(['classic', 'blocked'])('the measured rate of %s filters', (format) => {
  const NON_MEMBERS = 2 ** 15;
  const SIZES = [1, 2, 3, 5, 10, 30, 100, 1000];

  /** Many filters of each size meet the same strangers, as one tiny filter's rate is a matter of luck. */
  test.each([1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7])(
    'is at most p = %f, from one key up',
    (p) => {
      const filters = p > 1e-5 ? 48 : 320;
      const batch = new Batch({ specs: [], filterBytes: 2 ** 25, rows: NON_MEMBERS });
      const built = SIZES.map((n) => {
        const spec = specFor({ format, keyType: 'string' }, n, p);
        const copies = range(n > 100 ? 8 : filters, (copy) => {
          const filter = { spec, bits: batch.allocate(spec) };
          batch.clear();
          for (let i = 0; i < n; i++) batch.push(Buffer.from(`in ${n} ${copy} ${i}`));
          batch.add(filter, batch.all());
          return filter;
        });
        return { n, copies };
      });
      batch.clear();
      for (let i = 0; i < NON_MEMBERS; i++) batch.push(Buffer.from(`tt${i}`));

      for (const { n, copies } of built) {
        const passed = copies.reduce(
          (total, filter) => total + batch.probe(filter, batch.all()).length,
          0,
        );
        const expected = p * NON_MEMBERS * copies.length;
        expect({ n, excess: passed > 1.15 * expected + 4 * Math.sqrt(expected) }).toEqual({
          n,
          excess: false,
        });
        if (n === 1000 && expected > 200) expect(passed).toBeGreaterThan(0.75 * expected);
      }
    },
  );
});
