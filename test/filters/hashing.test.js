import fc from 'fast-check';
import { murmur3 } from 'murmurhash-js';
import { Batch } from '../../src/sets/keys/batch';
import { FORMAT_NAMES } from '../../src/sets/formats/format';
import { encodeKey } from '../../src/sets/keys/encoding';
import { BloomFilter } from '../../src';
import { range } from '../support/data';

const SEEDED = { seed: 20, numRuns: 200 };
const text = fc.oneof(
  fc.string({ minLength: 1, maxLength: 45 }),
  fc.string({ unit: 'binary', minLength: 1 }),
);
const key = text
  .map((value) => value.normalize())
  .filter((value) => /^[^\s\0]/.test(value) && /[^\s\0]$/.test(value));

/** The classic layout as docs/formats/bloom.md gives it, in exact arithmetic. */
function documentedPositions({ m, k, seeds }, bytes) {
  const [first, second] = seeds.map((seed) => BigInt(murmur3(bytes.toString('latin1'), seed)));
  const low = (value) => BigInt.asUintN(32, value);
  return range(k, (i) => {
    let x = low(first + BigInt(i) * (second | 1n));
    x = low((x ^ (x >> 16n)) * 0x21f0aaadn);
    x = low((x ^ (x >> 15n)) * 0x735a2d97n);
    return Number(((x * BigInt(m / 32)) >> 32n) * 32n + ((x + (second >> 27n)) % 32n));
  });
}

function kernelPositions(spec, bytes) {
  const batch = new Batch({ specs: [spec], filterBytes: 0, rows: 1 });
  batch.push(bytes);
  let found;
  batch.eachPositions(spec, batch.all(), (positions) => (found = [...positions]));
  return found;
}

const setBits = (bits) => range(bits.length * 8).filter((i) => bits[i >> 3] & (1 << (i & 7)));

test('the kernel and the library both set the bits that murmurhash-js defines', () => {
  fc.assert(
    fc.property(key, fc.integer({ min: 1, max: 60 }), (value, capacity) => {
      const filter = BloomFilter.create({ capacity });
      const expected = documentedPositions(filter.spec, Buffer.from(value));
      filter.add(value);
      expect(kernelPositions(filter.spec, Buffer.from(value))).toEqual(expected);
      expect(setBits(filter.bits)).toEqual([...new Set(expected)].sort((a, b) => a - b));
    }),
    SEEDED,
  );
});

test('a filter of 5 billion bits is reached all over, by kernel and library alike', () => {
  const filter = BloomFilter.create({ capacity: 261_000_000 });
  const positions = range(300).flatMap((i) => {
    const expected = documentedPositions(filter.spec, Buffer.from(`key ${i}`));
    filter.add(`key ${i}`);
    expect(kernelPositions(filter.spec, Buffer.from(`key ${i}`))).toEqual(expected);
    return expected;
  });
  expect(positions.every((at) => filter.bits[Math.floor(at / 8)] & (1 << (at % 8)))).toBe(true);
  const high = positions.filter((at) => at >= 2 ** 32);
  expect(high.length / positions.length).toBeCloseTo(1 - 2 ** 32 / filter.m, 1);
  expect(new Set(high.map((at) => at % 64)).size).toBe(64);
});

test.each(FORMAT_NAMES)(
  '%s: in bulk and one by one, the same bits and the same answers',
  (format) => {
    const property = fc.property(
      fc.array(key, { minLength: 1, maxLength: 40 }),
      fc.array(key),
      (keys, others) => {
        const filter = BloomFilter.create({ capacity: keys.length, fpp: 0.2, format });
        const { spec } = filter;
        const batch = new Batch({ specs: [spec], rows: 64 });
        const resident = { spec, bits: batch.allocate(spec) };
        for (const value of keys) {
          filter.add(value);
          batch.push(encodeKey(spec, value));
        }
        batch.add(resident, batch.all());
        expect([...resident.bits]).toEqual([...filter.bits]);
        expect(batch.probe(resident, batch.all())).toHaveLength(keys.length);

        batch.clear();
        for (const value of others) batch.push(encodeKey(spec, value));
        const passing = range(others.length).filter((i) => filter.mightContain(others[i]));
        expect([...batch.probe(resident, batch.all())]).toEqual(passing);
      },
    );
    fc.assert(property, { ...SEEDED, numRuns: 40 });
  },
);

test('keys that agree in their low bytes stay apart', () => {
  const filter = BloomFilter.create({ capacity: 1, fpp: 1e-9 });
  filter.add('A');
  expect(['A', '\u0141', '\u4e41'].map((value) => filter.mightContain(value))).toEqual([
    true,
    false,
    false,
  ]);
});
