import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { unread } from '../../src/base/read';
import { joinFields } from '../../src/base/text';

import { TableReader } from '../../src/table/reader';
import { WRITERS } from '../../src/outputs/result';
import { Projection } from '../../src/table/projection';
import { parserOnly } from '../support/reading';
import { range } from '../support/data';
import { Sandbox } from '../support/sandbox';

const SEEDED = { seed: 19, numRuns: 100 };
const made = (pieces, maxLength) => fc.string({ unit: fc.constantFrom(...pieces), maxLength });
const tables = (value) =>
  fc.integer({ min: 1, max: 3 }).chain((width) => {
    const row = fc.array(fc.option(value), { minLength: width, maxLength: width });
    return fc.array(row, { minLength: 1, maxLength: 30, size: 'max' });
  });
const awkward = made([...'aNtn#\\\t\n\r", 名', 'a longer stretch of text'], 4);

const scratch = new Sandbox();
const context = { scratchFile: () => scratch.path('rows'), signal: new AbortController().signal };
const schema = { header: false, columns: [] };

async function bytesAs(form, rows) {
  const pieces = [];
  const bytes = (piece) => pieces.push(Buffer.from(piece));
  const chunks = [Buffer.from(rows.map((row) => joinFields(row) + '\n').join(''))];
  await WRITERS[form]({ chunks, schema }, { bytes, line: (text) => bytes(text + '\n') }, context);
  return new Uint8Array(Buffer.concat(pieces)).buffer;
}

const textAs = async (form, rows) => Buffer.from(await bytesAs(form, rows)).toString();
const rowsOf = async (file) => (await parquetReadObjects({ file })).map(Object.values);

test('every form holds every value', async () => {
  const quoted = (text) =>
    /^$|^\\N$|[",\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  const field = (value, _, { length }) =>
    value !== null ? quoted(value) : length > 1 ? '' : '\\N';
  const property = async (rows) => {
    expect(await textAs('csv', rows)).toBe(rows.map((row) => row.map(field) + '\n').join(''));
    const lines = (await textAs('jsonl', rows)).split('\n').slice(0, -1);
    expect(lines.map((line) => Object.values(JSON.parse(line)))).toEqual(rows);
    expect(await rowsOf(await bytesAs('parquet', rows))).toEqual(rows);

    const plain = rows.map((row) => row.map((value) => value ?? '\\N').join('\t') + '\n').join('');
    const isRefused = rows.flat().some((value) => /[\t\n\r]|^\\N$/.test(value));
    expect(await textAs('tsv', rows).catch(({ message }) => message)).toEqual(
      isRefused ? expect.stringContaining('--to csv') : plain,
    );
  };
  const any = fc.oneof(tables(awkward), tables(made('aNt\\', 3)));
  await fc.assert(fc.asyncProperty(any, property), { ...SEEDED, numRuns: 50 });
});

test('a Parquet column gets a type only where its numbers stay, and true bounds', async () => {
  const spellings = [
    fc.integer({ min: -3, max: 3 }),
    fc.bigInt(-(2n ** 64n), 2n ** 64n),
    fc.bigInt(-(2n ** 54n), 2n ** 54n),
    fc.double({ noNaN: true, min: -1e20, max: 1e20 }).filter((x) => Math.abs(x) > 1e-90),
    fc.integer().map((units) => units / 1000),
    fc.boolean(),
    fc.constantFrom('007', '1.', '.5', '--1', '0.10000000000000000001', 'truer'),
  ];
  const columns = fc
    .subarray(spellings, { minLength: 1, maxLength: 2 })
    .chain((some) => fc.array(fc.oneof(...some).map(String), { minLength: 1, maxLength: 40 }));
  const types = new Set();
  const property = async (texts) => {
    const file = await bytesAs(
      'parquet',
      texts.map((text) => [text]),
    );
    const values = (await rowsOf(file)).flat();
    expect(values.map(String)).toEqual(texts);
    const { type, statistics } = parquetMetadata(file).row_groups[0].columns[0].meta_data;
    types.add(type);
    const sorted = values.sort((a, b) => (a < b ? -1 : 1));
    if (type.startsWith('INT') || type === 'DOUBLE')
      expect([statistics.min_value == sorted[0], statistics.max_value == sorted.at(-1)]).toEqual([
        true,
        true,
      ]);
    if (type === 'BYTE_ARRAY')
      expect([statistics.min_value <= sorted[0], statistics.max_value >= sorted.at(-1)]).toEqual([
        true,
        true,
      ]);
  };
  await fc.assert(fc.asyncProperty(columns, property), SEEDED);
  expect([...types].sort()).toEqual(['BOOLEAN', 'BYTE_ARRAY', 'DOUBLE', 'INT32', 'INT64']);
});

test("the kernel's normalized lines are the row parser's", async () => {
  const projection = Projection.whole(2);
  const field = fc.oneof(
    made(['a', 'b', 'é', ' ', '\\N', '\\', 't', '\0', '\t', '\u00a0'], 2),
    made(['a', ',', '""', '\n', '\\N'], 3).map((text) => `"${text}"`),
  );
  const lines = fc.array(fc.array(field, { minLength: 1, maxLength: 3 }), {
    maxLength: 30,
    size: 'max',
  });
  const dialects = fc.record({
    delimiter: fc.constantFrom(',', '\t'),
    quoted: fc.boolean(),
    escaped: fc.boolean(),
  });
  const property = async (rows, dialect) => {
    const source = {
      ...dialect,
      label: 't',
      data: 't',
      columns: ['a', 'b'],
      header: true,
      width: 2,
      skip: 0,
    };
    const text = Buffer.from(rows.map((row) => row.join(dialect.delimiter) + '\n').join(''));
    const outcome = async (read) => {
      const rejected = [];
      const log = {
        reject: (line, reason) => rejected.push([line, reason]),
        proceed: () => true,
      };
      const reader = new TableReader(
        { source, start: 0, read: unread(text, () => 0) },
        range(2),
        log,
      );
      let normalized = '';
      await read(reader, (more) => (normalized += more));
      return { normalized, rejected, rows: reader.rows, lines: reader.lines };
    };
    const fast = outcome(async (reader, add) => {
      for await (const chunk of projection.pages(reader)) add(chunk);
    });
    const plain = outcome((reader, add) =>
      parserOnly(reader).eachRow((row) => add(joinFields(row) + '\n')),
    );
    const [found, expected] = await Promise.allSettled([fast, plain]);
    expect(found).toEqual(expected);
  };
  await fc.assert(fc.asyncProperty(lines, dialects, property), { ...SEEDED, numRuns: 300 });
});

describe("a job's table", () => {
  const FILES = { 'a.csv': 'id,path\n1,C:\\temp\n2,"x,y"\n', 'b.csv': 'id,n\n1,5\n2,6\n' };
  const JOIN = 'join a.csv b.csv --on id';
  const CSV = 'id,path,n\n1,C:\\temp,5\n2,"x,y",6\n';

  test('goes to one file, and names the other forms where it has to escape', async () => {
    const box = new Sandbox(FILES);
    expect((await box.ok(JOIN)).stderr.match(/--to csv and --to tsv/g)).toHaveLength(1);
    expect(await box.json(JOIN, '--file j.csv.gz')).toMatchObject({ rows: 2, file: 'j.csv.gz' });
    expect(String(gunzipSync(readFileSync(box.path('j.csv.gz'))))).toBe(CSV);
    expect((await box.ok(JOIN, '-o j.csv')).stderr).toMatch(/j\.csv a folder.*--file/);
  });

  test.each(['tsv', 'csv', 'jsonl', 'parquet'])(
    'is read back from a folder in %s',
    async (form) => {
      const box = new Sandbox(FILES);
      await box.ok(JOIN, `--to ${form} -o out`);
      expect(box.list('out')).toContain(`result.${form}`);
      expect((await box.ok('convert out --to csv')).stdout).toBe(CSV);
    },
  );

  test('never harms a file', async () => {
    const files = { ...FILES, 'old.tsv': 'earlier', 'tab.csv': 'id,v\n1,"a\tb"\n' };
    const box = new Sandbox(files);
    expect(await box.refused(1, JOIN, '--file old.tsv')).toContain('--overwrite');
    expect(await box.refused(2, JOIN, '--file ./a.csv --overwrite')).toContain('input a.csv');
    expect(await box.refused(2, JOIN, '--file j.csv --to jsonl')).toContain('contradicts');
    expect(await box.refused(2, 'count a.csv -o out --to csv')).toContain('one table');
    expect(await box.refused(1, 'convert tab.csv --file old.tsv --overwrite')).toContain('"a\\tb"');
    expect(box.contents('.')).toEqual(files);
  });
});
