import fc from 'fast-check';
import { interval } from '../../src/filters/report/results';
import { Decimal, readNumber, roundHalfUp } from '../../src/table/numbers';

const rounded = (text, mark) => roundHalfUp(readNumber(text, 'it', mark));

test.each([
  ['7.5', '8'],
  ['7,5', '8'],
  ['7.50', '8'],
  ['7.5e0', '8'],
  ['75E-1', '8'],
  [' +7.5 ', '8'],
  ['７．５', '8'],
  ['10', '10'],
  ['6.45', '6'],
  ['6.49999999999999999999', '6'],
  ['.5', '1'],
  ['-0.5', '0'],
  ['-0.2', '0'],
  ['-2.51', '-3'],
  ['1,234.5', '1235'],
  ['1.234,5', '1235'],
  ['1\u00a0234,4', '1234'],
  ['9007199254740993', '9007199254740993'],
])('%s rounds to %s', (text, expected) => expect(rounded(text)).toBe(expected));

test.each([null, '', ' ', '\\N', 'n/a', 'N/A', 'NaN', '#DIV/0!', '#N/A'])(
  '%p is missing, not zero',
  (text) => {
    expect(readNumber(text, 'it')).toBeNull();
  },
);

test.each(['abc', '0x10', 'Infinity', '7.5.1', '7 stars', '1e99999'])('%s is no number', (text) => {
  expect(() => readNumber(text, 'it')).toThrow('is not a number');
});

test('1,234 is read only once the decimal mark is named', () => {
  expect(() => rounded('1,234')).toThrow('--decimal');
  expect([rounded('1,234', 'comma'), rounded('1,234', 'point'), rounded('1.234', 'comma')]).toEqual(
    ['1', '1234', '1234'],
  );
});

test('a mean is exact, whatever the order of its terms', () => {
  const property = fc.property(
    fc.array(fc.integer({ min: -99999, max: 99999 }), { minLength: 1 }),
    (cents) => {
      const total = cents.reduce(
        (sofar, each) => sofar.plus(Decimal.parse((each / 100).toFixed(2))),
        Decimal.ZERO,
      );
      const millionths = Math.round((cents.reduce((a, b) => a + b) * 1e4) / cents.length);
      expect(Number(total.divide(cents.length, 6).toString())).toBe(millionths / 1e6 + 0);
    },
  );
  fc.assert(property, { seed: 4 });
});

test("intervals match Newcombe's worked examples of Wilson's method", () => {
  const fixed = (events, trials) => interval(events, trials).map((end) => end.toFixed(4));
  expect([fixed(81, 263), fixed(0, 20), fixed(1, 29)]).toEqual([
    ['0.2553', '0.3662'],
    ['0.0000', '0.1611'],
    ['0.0061', '0.1718'],
  ]);
});
