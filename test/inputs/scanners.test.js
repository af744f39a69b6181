/** JSON Lines, letters beyond ASCII and hex keys: the kernel reads them as the row parser does. */
import { TableBatch } from '../../src/filters/rows/table-batch';
import { keyForms } from '../../src/sets/keys/encoding';
import { toKey } from '../../src/base/text';
import { surveySplit } from '../../src/inputs/survey';
import { JsonColumns } from '../../src/table/json-columns';
import { internalSource } from '../../src/table/layout';
import { TableReader } from '../../src/table/reader';
import { random, range } from '../support/data';
import { parserOnly } from '../support/reading';

const { below, pick } = random(25);

function readerOf(lines, layout, choices, rejected = []) {
  const bytes = Array.isArray(lines) ? Buffer.from(lines.join('\n')) : lines;
  let at = 0;
  const read = (target) => -at + (at += bytes.copy(target, 0, at));
  const source = { ...internalSource('t', 't', ['k']), escaped: false, ...layout };
  const reject = (line, reason) => rejected.push(`${line}: ${reason}`);
  return new TableReader({ source, start: 0, read }, choices, { reject });
}

describe('lines of JSON', () => {
  const PATHS = ['a', 'b', 'a.b', 'a.b.c', 'é', '', 'n'.repeat(20), 'absent'];
  const NAMES = [...PATHS.slice(0, -1), 'c', 'b.c', `${'n'.repeat(9)}x${'n'.repeat(10)}`];
  const UNITS = String.raw`x é 語 \" \\ \/ \n \t \u00e9 \u8a9e \ud83d\ude00 { ] , : \u0041`.split(
    ' ',
  );
  const ODD_UNITS = [...String.raw`\r \b \u0000 \ud83d \ude00 \x \u12 "`.split(' '), '\t'];
  const WORDS = '0 7 -0 1.50 2e3 -1E-2 true false null'.split(' ');
  const ODD_WORDS = '01 1. .5 - 1e NaN -Infinity nul nullx truer + \u00a07'.split(' ');
  const rarely = (odd, usual) => pick(below(60) ? usual : odd);
  const gap = () => rarely(['\t'], ['', '', ' ']);
  const comma = () => rarely([',,', ''], [',', ', ']);
  const string = () =>
    `"${range(below(4), () => rarely(ODD_UNITS, [...UNITS, 'y'.repeat(below(40))])).join('')}"`;
  const member = (depth) => `"${rarely(['\\u0061'], NAMES)}"${gap()}:${gap()}${value(depth)}`;
  const object = (depth) => `{${gap()}${range(below(4), () => member(depth + 1)).join(comma())}}`;
  const list = (depth) => `[${range(below(3), () => value(depth + 1)).join(comma())}${gap()}]`;
  const word = () => rarely(ODD_WORDS, WORDS);
  const value = (depth) => pick(depth > 3 ? [word] : [string, word, object, list])(depth);
  const line = () => rarely(['[1]', '', ' {}', '{} x', '{"a":1', '{"a":1,}'], [object(0) + gap()]);

  test('a search that passes over known shapes finds all columns and their kinds', async () => {
    for (let round = 0; round < 150; round++) {
      const few = range(6, line);
      // Lines that differ in one value or bracket have shapes that are easily confused.
      const alike = few.map((each) =>
        each.replace(/\b(?:7|null)\b|\{\}/, () => pick(['7.5', '"7"', 'null', '{}', '[]'])),
      );
      const lines = range(60, () => pick([...few, ...alike]));
      const expected = new JsonColumns();
      lines.forEach((each) => expected.add(each));
      const { split } = readerOf(lines, { syntax: 'json' }, []);
      expect(await surveySplit(split, {}, () => {})).toEqual(expected.findings);
    }
  });

  test('a name that is not UTF-8 keeps its values', async () => {
    const rows = [];
    const layout = { syntax: 'json', columns: ['caf\ufffd'] };
    await readerOf(Buffer.from('{"caf\xe9":"x"}', 'latin1'), layout, [0]).eachRow((row) =>
      rows.push(row),
    );
    expect(rows).toEqual([['x']]);
  });

  test('a name inside an object and the same name after it are two shapes', async () => {
    const { split } = readerOf(
      ['{"a":{"b":{},"c":1}}', '{"a":{"b":{"c":1}}}', '{"a":{"b":{}},"c":1}'],
      { syntax: 'json' },
      [],
    );
    const { paths } = await surveySplit(split, {}, () => {});
    expect(paths.map(([path]) => path)).toEqual(['a', 'a.b', 'a.c', 'a.b.c', 'c']);
  });

  test.each([
    ['as text', range(PATHS.length, (column) => ({ column }))],
    ['as written', range(PATHS.length, (column) => ({ column, as: 'json' }))],
    ['by one nested path', [{ column: 3 }]],
    [
      'by members',
      [{ column: 2 }, { column: 0, member: 'a' }, { column: 0, member: 'a.b', as: 'json' }],
    ],
  ])('read %s, give the same values and the same bad rows', async (_, choices) => {
    const lines = range(8000, line);
    const outcome = async (wrap) => {
      const [rows, rejected] = [[], []];
      const reader = readerOf(lines, { syntax: 'json', columns: PATHS }, choices, rejected);
      const parsed = jest.spyOn(reader, 'parse');
      await wrap(reader).eachRow((row) => rows.push(row));
      return [{ rows, rejected }, parsed.mock.calls.length];
    };
    const [[found, byParser], [expected]] = [
      await outcome((each) => each),
      await outcome(parserOnly),
    ];
    expect(found).toEqual(expected);
    expect([expected.rejected.length > 100, byParser < 3000]).toEqual([true, true]);
  });
});

/** The keys of a batch in hex, and how many of them the kernel left. */
async function batched(lines, layout, keyEncoding) {
  const [batch, keys] = [new TableBatch({ specs: [], rows: 20_000 }), []];
  const reader = readerOf(lines, layout, [0]);
  const visited = jest.spyOn(reader, 'visitRecord');
  await batch.scan(reader, { keyEncoding }, () =>
    batch.all().forEach((row) => keys.push(Buffer.from(batch.key(row)).toString('hex'))),
  );
  return [keys, visited.mock.calls.length];
}

const encoded = (keys, keyEncoding) =>
  keys.filter(toKey).flatMap((key) =>
    keyForms(keyEncoding, key, 'normal')
      .slice(0, 1)
      .map((bytes) => Buffer.from(bytes).toString('hex')),
  );

const TEXT = { format: 'classic', keyType: 'string' };
const LETTERS = [...'aZéÉЖж語😀ßΣςıǅ한ア', 'x'.repeat(15)];
const ODD_LETTERS = [...'İ\u0301\u00a0\u3000\u1161\u11a8\u212b\ufb01\u0149\u{2f800} \x1f'];
const word = () => range(1 + below(6), () => pick(below(25) ? LETTERS : ODD_LETTERS)).join('');
const hex = (digits) =>
  range(digits, () => pick([...(below(400) ? '09afAF' : '/:@G`g-')])).join('');

test.each([
  ['letters', TEXT, word],
  ['letters of any case', { ...TEXT, ignoreCase: true }, word],
  [
    'hex digits',
    { ...TEXT, keyType: 'bytes' },
    () => pick(['', '', '', '', '0x']) + hex(pick([2, 7, 16, 18, 40, 64])),
  ],
  ['UUIDs', { ...TEXT, keyType: 'uuid' }, () => [8, 4, 4, 4, 12].map(hex).join(pick(['-', '']))],
])(
  'keys of %s are hashed as their normal forms, and most make no string',
  async (_, keyEncoding, draw) => {
    const keys = range(6000, draw);
    const escaped = (key) =>
      JSON.stringify({ k: key }).replace(
        /[^ -~]/g,
        (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
      );
    for (const [lines, layout] of [
      [keys, {}],
      [keys.map(escaped), { syntax: 'json' }],
    ]) {
      const [found, left] = await batched(lines, layout, keyEncoding);
      expect(found).toEqual(encoded(keys, keyEncoding));
      expect(left).toBeLessThan(keys.length / 2);
    }
  },
);

test('no letter that composes with another is taken for composed', async () => {
  const decomposed = range(0x20000, (code) => String.fromCodePoint(code).normalize('NFD')).filter(
    (letters) => [...letters].length > 1,
  );
  // The first round makes each letter known.
  const keys = [...decomposed, ...decomposed];
  expect((await batched(keys, {}, TEXT))[0]).toEqual(
    keys.map((key) => Buffer.from(key.trim().normalize()).toString('hex')),
  );
});
