import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { lineChunks } from '../../src/base/lines';
import { countLines } from '../../src/wasm/lines';
import { TableBatch } from '../../src/filters/rows/table-batch';
import { keyForms } from '../../src/sets/keys/encoding';
import { unread } from '../../src/base/read';
import { internalSource } from '../../src/table/layout';
import { TableReader } from '../../src/table/reader';
import { random, range } from '../support/data';
import { eachSplit, parserOnly } from '../support/reading';
import { Sandbox } from '../support/sandbox';

const box = new Sandbox();

function saved(bytes) {
  box.write('table', bytes);
  return box.path('table');
}

const cell = fc.string({
  unit: fc.constantFrom(
    'a',
    'Z',
    '7',
    ' ',
    ',',
    ';',
    '|',
    '\t',
    '"',
    '\n',
    '\\',
    'é',
    '名',
    '😀',
    '\u2028',
  ),
  maxLength: 6,
});
const form = fc.record({
  delimiter: fc.constantFrom(',', ';', '|', '\t'),
  quoteAll: fc.boolean(),
  lineEnds: fc.array(fc.constantFrom('\n', '\r\n', '\r'), { minLength: 1, maxLength: 2 }),
  encoding: fc.constantFrom('utf-8', 'utf-8', 'utf-16le', 'utf-16be'),
  mark: fc.boolean(),
  title: fc.boolean(),
  finalEnd: fc.boolean(),
  gzip: fc.boolean(),
});

function written(rows, { delimiter, quoteAll, lineEnds, encoding, mark, title, finalEnd, gzip }) {
  const needsQuotes = (value) =>
    quoteAll || delimiter === '\t' || /["\n]/.test(value) || value.includes(delimiter);
  const record = (row) =>
    row
      .map((value) => (needsQuotes(value) ? `"${value.replaceAll('"', '""')}"` : value))
      .join(delimiter);
  const lines = [
    ...(title ? ['An export', ' '] : []),
    ...[['id', 'first', 'second'], ...rows].map(record),
  ];
  const text = lines
    .map(
      (line, i) => line + (i < lines.length - 1 || finalEnd ? lineEnds[i % lineEnds.length] : ''),
    )
    .join('');
  const bytes = iconv.encode(text, encoding, { addBOM: mark || encoding !== 'utf-8' });
  return gzip
    ? Buffer.concat([gzipSync(bytes.subarray(0, 9)), gzipSync(bytes.subarray(9))])
    : bytes;
}

test('a table in any dialect, cut anywhere, gives its rows back', () => {
  const scanner = new TableBatch({ specs: [], rows: 7 });
  const cells = fc.array(fc.tuple(cell, cell), { minLength: 1, maxLength: 25 });
  const property = fc.asyncProperty(
    cells,
    form,
    fc.integer({ min: 1, max: 40 }),
    async (pairs, dialect, splits) => {
      const rows = pairs.map((pair, i) => [`k${i}`, ...pair]);
      const found = [];
      const path = saved(written(rows, dialect));
      const { rejected, lines } = await eachSplit(path, { splits, columns: 3 }, (reader) =>
        reader.eachRow((row) => found.push(row)),
      );
      expect({ found, rejected }).toEqual({ found: rows, rejected: [] });
      const whole = await eachSplit(path, {}, (reader) => reader.eachRow(() => {}));
      expect(lines).toBe(whole.lines);

      const scanned = [];
      const consume = () =>
        scanner.all().forEach((row) => scanned.push(scanner.key(row).toString()));
      await eachSplit(path, { splits, columns: 1 }, (reader) =>
        scanner.scan(reader, { keyEncoding: { format: 'classic', keyType: 'string' } }, consume),
      );
      expect(scanned).toEqual(rows.map(([key]) => key));
    },
  );
  return fc.assert(property, { seed: 11, numRuns: 250 });
});

const TEXT = { format: 'classic', keyType: 'string' };

test.each([
  ['plain tabs', { delimiter: '\t', quotes: false }, TEXT],
  ['escaped tabs', { delimiter: '\t', quotes: false, escaped: true }, TEXT],
  ['tabs whose quoting is worked out', { delimiter: '\t' }, { ...TEXT, ignoreCase: true }],
  ['quoted commas', { delimiter: ',', quotes: true, backslash: false, comment: 'a7' }, TEXT],
  [
    "Spark's quotes",
    { delimiter: ',', quotes: true, backslash: true },
    { format: 'mmh2', keyType: 'string' },
  ],
  ['integers', { delimiter: ',' }, { format: 'hadoop', keyType: 'int' }],
  ['longs', { delimiter: ',' }, { format: 'spark', keyType: 'long' }],
])(
  'in %s, the kernel finds just the keys and classes that the row parser does',
  (_, tables, keyEncoding) => {
    const units =
      keyEncoding.keyType === 'string'
        ? [
            'a',
            'B',
            '7',
            ' ',
            tables.delimiter,
            '"',
            '\\',
            'N',
            'é',
            'e\u0301',
            '\0',
            'id',
            'x'.repeat(29),
          ]
        : ['-', '0', '7', '2147483', '92233720', '.0', ' '];
    const text = fc.string({ unit: fc.constantFrom(...units), maxLength: 4 });
    const escape = (value) =>
      tables.backslash ? value.replace(/["\\]/g, '\\$&') : value.replaceAll('"', '""');
    const field = fc.oneof(
      text,
      text.map((value) => `"${escape(value)}"`),
      text.map((value) => `"${escape(value)}\n"`),
    );
    const lines = fc.array(fc.tuple(field, field, field), { maxLength: 20 });
    const names = [];
    let scanner;
    const property = fc.asyncProperty(lines, async (rows) => {
      const path = saved(
        [['id', 'kind', 'more'], [1, 'c', 'm'], ...rows]
          .map((row) => row.join(tables.delimiter))
          .join('\n'),
      );
      const outcome = (read) =>
        eachSplit(path, { columns: 2, tables }, read).then(
          ({ rejected }) => rejected,
          ({ message }) => message,
        );
      const [parsed, scanned] = [[], []];
      const byParser = await outcome((reader) =>
        parserOnly(reader).eachRow(([key, kind]) => {
          const trimmed = key?.replace(/^[\s\0]+|[\s\0]+$/g, '').normalize();
          const [bytes] = trimmed ? keyForms(keyEncoding, trimmed, 'written') : [];
          if (bytes) parsed.push([Buffer.from(bytes).toString('hex'), kind]);
        }),
      );
      const classify = (kind) => names.push(kind) - 1;
      scanner ??= new TableBatch({ specs: [], rows: 7 });
      const byKernel = await outcome((reader) =>
        scanner.scan(reader, { keyEncoding, classify, keyless: 'keep' }, () => {
          for (const row of scanner.all().filter((each) => scanner.hasKey(each)))
            scanned.push([
              Buffer.from(scanner.key(row)).toString('hex'),
              names[scanner.classIds[row]],
            ]);
        }),
      );
      expect(byKernel).toEqual(byParser);
      if (Array.isArray(byParser)) expect(scanned).toEqual(parsed);
      // One that has failed still holds rows.
      else scanner = undefined;
    });
    return fc.assert(property, { seed: 12, numRuns: 120 });
  },
);

test.each([
  ['doubled', {}, '""'],
  ['inferred', { loose: true }, '""'],
  ['backslashed', { backslash: true }, '\\"'],
])(
  'with %s quotes at any offset, the scanner and the row parser agree',
  async (_, dialect, quote) => {
    const source = {
      ...internalSource('t', 't', ['a', 'b', 'c']),
      escaped: false,
      delimiter: ',',
      quoted: true,
      ...dialect,
    };
    const { below, pick } = random(5);
    const text = (units) => range(below(4), () => pick([...units, 'x'.repeat(below(34))])).join('');
    const field = () =>
      below(3)
        ? `"${text([',', quote, '\\\\', '\n', 'é', '\t'])}"`
        : text(below(9) ? ['y'] : ['y"z', '\\']);
    const odd = ['"a"b,c,d', ' "a",b,c', 'a,b', 'a,b,c,d', '"","",""', 'a,"b" ,c'];
    if (dialect.loose || dialect.backslash) odd.push('"a\\"b",c,d');
    const lines = range(4000, () => (below(20) ? range(3, field).join() : pick(odd)));
    const outcome = async (wrap) => {
      const [rows, rejected] = [[], []];
      const read = unread(Buffer.from(lines.join('\n')), () => 0);
      const reader = new TableReader({ source, start: 0, read }, [2, 0], {
        reject: (line) => rejected.push(line),
      });
      const parsed = jest.spyOn(reader, 'parse');
      await wrap(reader).eachRow((row) => rows.push(row));
      return [{ rows, rejected }, parsed.mock.calls.length];
    };

    const [[found, byParser], [expected]] = [
      await outcome((reader) => reader),
      await outcome(parserOnly),
    ];
    expect(found).toEqual(expected);
    expect([expected.rows.length > 3000, byParser < 2500]).toEqual([true, true]);
  },
);

test('lines are counted wherever their chunk starts', () => {
  const bytes = fc.array(fc.constantFrom(10, 11, 138, 0), { maxLength: 600, size: 'max' });
  const property = fc.property(bytes, fc.nat(5), (values, start) => {
    expect(countLines(Buffer.from(values).subarray(start))).toBe(
      values.slice(start).filter((byte) => byte === 10).length,
    );
  });
  fc.assert(property, { seed: 14 });
});

test('lines are the same however the bytes trickle in', () => {
  const text = fc.string({ unit: fc.constantFrom('a', '\n', '\r'), maxLength: 30 });
  const buffer = Buffer.alloc(2 ** 24 + 128);
  const property = fc.property(text, fc.integer({ min: 1, max: 5 }), (content, step) => {
    let at = 0;
    const read = (target) => Buffer.from(content.slice(at, (at += step))).copy(target);
    const found = Array.from(lineChunks(read, { buffer, bytes: 1 }), String).join('');
    expect(found).toBe(content.replace(/\r\n?/g, '\n').replace(/[^\n]$/, '$&\n'));
  });
  fc.assert(property, { seed: 13, numRuns: 300 });
});
