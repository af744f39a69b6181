import { closeSync, openSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { lineChunks, rangeReader } from '../../src/base/lines';
import { splitFiles } from '../../src/engines/splits';
import { TableReader } from '../../src/inputs/rows/reader';
import { Scanner } from '../../src/filters/tasks/scanner';
import { range } from '../support/data';
import { Sandbox } from '../support/sandbox';

// Remarks on hundreds of tables would drown the test run's own output.
jest.mock('../../src/base/talk');
const { prepareTable } = require('../../src/inputs/table');
const { Workspace } = require('../../src/steps/workspace');

const box = new Sandbox();

/** Prepares a file as a job would, cuts it into splits, and gives each one's reader to `read`. */
async function eachSplit(bytes, { splits, columns, tables = {} }, read) {
  box.write('table', bytes);
  const options = {
    engine: 'local',
    settings: [],
    timeoutSeconds: 60,
    output: box.path('out'),
    tables,
  };
  const workspace = await Workspace.open('test', options, new AbortController().signal);
  const rejected = [];
  try {
    const { files } = await prepareTable(
      { name: 'input', paths: [box.path('table')], names: ['id'] },
      workspace,
    );
    const [{ source }] = files;
    for (const { path, start, end } of splitFiles([source.path], splits)) {
      const fd = openSync(path, 'r');
      const ledger = { reject: (_, reason) => rejected.push(reason), proceed: () => true };
      await read(
        new TableReader(
          { source, start, read: rangeReader(fd, start, end) },
          range(columns),
          ledger,
        ),
      );
      closeSync(fd);
    }
  } finally {
    await workspace.close(false);
  }
  return rejected;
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
  const cells = fc.array(fc.tuple(cell, cell), { minLength: 1, maxLength: 25 });
  const property = fc.asyncProperty(
    cells,
    form,
    fc.integer({ min: 1, max: 40 }),
    async (pairs, dialect, splits) => {
      const rows = pairs.map((pair, i) => [`k${i}`, ...pair]);
      const found = [];
      const rejected = await eachSplit(written(rows, dialect), { splits, columns: 3 }, (reader) =>
        reader.eachRow((row) => found.push(row)),
      );
      expect({ found, rejected }).toEqual({ found: rows, rejected: [] });
    },
  );
  return fc.assert(property, { seed: 11, numRuns: 250 });
});

test('the kernel finds just the keys and classes that the row parser does', () => {
  const field = fc.string({
    unit: fc.constantFrom(
      'a',
      'b',
      '7',
      ' ',
      '\t',
      '"',
      '\\',
      'N',
      'é',
      'e\u0301',
      '\0',
      'x'.repeat(31),
    ),
    maxLength: 4,
  });
  const keying = { format: 'classic', keyType: 'string' };
  const lines = fc.array(fc.tuple(field, field, field), { maxLength: 30 });
  const property = fc.asyncProperty(lines, fc.boolean(), async (rows, escaped) => {
    const text = ['id\tkind\tmore', 'k\tc\tm', ...rows.map((row) => row.join('\t'))].join('\n');
    const options = { splits: 1, columns: 2, tables: { delimiter: '\t', quotes: false, escaped } };
    const [parsed, scanned, names] = [[], [], []];
    const rejectedByParser = await eachSplit(text, options, (reader) =>
      reader.eachRow(([key, kind]) => {
        const trimmed = key?.replace(/^[\s\0]+|[\s\0]+$/g, '').normalize();
        if (trimmed) parsed.push([trimmed, kind]);
      }),
    );
    const scanner = new Scanner({ specs: [], rows: 7 });
    const classify = (kind) => names.push(kind) - 1;
    const rejected = await eachSplit(text, options, (reader) =>
      scanner.scan(reader, { keying, classify, dropKeyless: true }, () => {
        for (const row of scanner.all())
          scanned.push([scanner.key(row).toString(), names[scanner.classIds[row]]]);
      }),
    );
    expect({ scanned, rejected }).toEqual({ scanned: parsed, rejected: rejectedByParser });
  });
  return fc.assert(property, { seed: 12, numRuns: 150 });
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
