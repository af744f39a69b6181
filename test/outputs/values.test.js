/** A value comes out as it went in, wherever in its file it stands. */
import { parquetWriteBuffer } from 'hyparquet-writer';
import { range } from '../support/data';
import { Sandbox } from '../support/sandbox';

const lines = (rows) => rows.map((row) => `${row}\n`).join('');
const objects = (text) => text.split('\n').filter(Boolean).map(JSON.parse);
const parquet = (columns) =>
  Buffer.from(
    parquetWriteBuffer({
      columnData: Object.entries(columns).map(([name, [type, data]]) => ({ name, type, data })),
    }),
  );
/** More rows than a sample has. */
const many = (make) => range(1200, make);

async function allowing(keys, files) {
  const box = new Sandbox({ ...files, keys: lines(keys) });
  await box.ok('build keys --single --no-header -p 1e-9 -o set');
  return box;
}
const printed = async (box, ...words) => (await box.ok(...words)).stdout;

describe('JSON', () => {
  const odd = lines([
    '{"id":1,"ok":false,"v":"1.10","u":{"a":[1,{"b":null}],"e":{}},"a.b":1,"a":{"b":2}}',
    '{"id":2,"ok":null,"v":1.10,"u":null,"n":NaN,"big":123456789012345678901234567890}',
    '{"id":3,"v":"\\u00e9\\t\\\\N","u":{},"":""}',
  ]);

  test('keeps its types, nesting and absences through convert and join', async () => {
    const box = new Sandbox({ odd, 'ids.csv': 'id\n1\n2\n3\n' });
    expect(await printed(box, 'convert odd --to jsonl')).toBe(odd.replace('"":""', '"_c8":""'));
    expect(await printed(box, 'join odd ids.csv --on id --select id,v,u --to jsonl')).toBe(
      lines([
        '{"id":1,"v":"1.10","u":{"a":[1,{"b":null}],"e":{}}}',
        '{"id":2,"v":1.10,"u":null}',
        '{"id":3,"v":"\\u00e9\\t\\\\N","u":{}}',
      ]),
    );
    expect(await box.refused(1, 'convert odd --to csv')).toContain('two values for "a.b"');
  });

  test('comes back from Parquet, where one type does not hold it too', async () => {
    const rows = [
      { id: 1, mixed: 'a', list: [[1], []], user: { name: '1.10', tags: ['é'] }, none: {} },
      { id: 2, mixed: { a: 1 }, list: [null, [2.5]], user: null, none: null },
    ];
    const box = new Sandbox({ t: lines(rows.map((row) => JSON.stringify(row))) });
    await box.ok('convert t t.parquet');
    expect(objects(await printed(box, 'convert t.parquet --to jsonl'))).toEqual(rows);
  });

  test('has the columns of all of its lines, in any file and any split', async () => {
    const late = [...many((i) => `{"id":${i}}`), '{"id":1200,"user":{"name":"x"}}'];
    const box = await allowing(['x'], {
      't/1': lines(['{"id":-1}']),
      't/2': lines(late),
      'b.csv': 'id,n\n1200,7\n',
    });
    expect((await box.rows('convert t')).at(-1)).toEqual(['1200', 'x']);
    expect(await printed(box, 'join t b.csv --on id --mappers 3 --to csv')).toBe(
      'id,user.name,n\n1200,x,7\n',
    );
    expect(objects(await printed(box, 'join b.csv t --on id --to jsonl'))).toEqual([
      { id: '1200', n: '7', user: { name: 'x' } },
    ]);
  });

  test('may have its key only in late lines', async () => {
    const box = new Sandbox({
      t: lines([...many(() => '{"a":1}'), ...range(2000, (i) => `{"k":${i}}`)]),
    });
    expect(await box.json('count t --key k --single -o out')).toMatchObject({
      rows: 2000,
      rejected: 1200,
    });
  });

  test("a right row's key stands in for a nested one, and for one of another form", async () => {
    const box = new Sandbox({ t: '{"u":{"id":"a"},"k":"1"}\n', 'b.csv': 'id\n2\n' });
    expect(
      objects(await printed(box, 'join t b.csv --on u.id=id --type right --to jsonl')),
    ).toEqual([{ u: null, k: null, 'u.id': '2' }]);
    expect(
      objects(await printed(box, 'join t b.csv --on k=id --type full --select k --to jsonl')),
    ).toEqual([{ k: '1' }, { k: '2' }]);
  });
});

describe('CSV', () => {
  const text = 'id,a,b\n1,,""\n2,"\\N","x\r\ny\rz\n"\n,,\n';

  test('keeps nulls, empty text and line breaks apart', async () => {
    const box = new Sandbox({ 't.csv': text, 'ids.csv': 'id\n1\n' });
    expect(await printed(box, 'convert t.csv --to csv')).toBe(text);
    await box.ok('convert t.csv t.parquet');
    expect(await printed(box, 'convert t.parquet --to csv')).toBe(text);
    expect(await printed(box, 'join t.csv ids.csv --on id')).toBe('id\ta\tb\n1\t\t\n');
    expect((await box.json('join t.csv ids.csv --on id')).data).toEqual([['1', null, '']]);
  });

  test('keeps CRLF in quotes across chunks, in every command', async () => {
    const rows = range(40_000, (i) => `k${i},"a${['\r\n', '\n', '\r'][i % 3]}b\n${i}"`);
    const box = await allowing(
      range(40_000, (i) => `k${i}`),
      { 't.csv': `id,v\r\n${rows.join('\r\n')}` },
    );
    for (const command of [
      'convert t.csv --to csv',
      'filter set t.csv --mappers 3',
      'dedupe t.csv --key id',
    ])
      expect(await printed(box, command)).toBe(lines(['id,v', ...rows]));
  });

  test.each(['-o out', '-o out --to tsv', '--file out.csv', '--file out.tsv'])(
    'a result of one column reads back whole from %s',
    async (place) => {
      const box = new Sandbox({ 'a.csv': 'id,note\n1,""\n2,x\n3,""\n' });
      await box.ok('join a.csv a.csv --on id --select note', place);
      const read = objects(
        await printed(box, 'convert', place.split(' ')[1], '--header --to jsonl'),
      );
      expect(read.map(({ note }) => note)).toEqual(['', '', 'x']);
    },
  );
});

test("Parquet's columns keep their types under new names, and bytes stay bytes", async () => {
  const bytes = [Buffer.from('ff'), Buffer.from('text'), Buffer.of(255)];
  const table = parquet({
    id: ['INT32', [1, 2, 3]],
    version: ['STRING', ['1.10', '2', '3']],
    raw: ['BYTE_ARRAY', bytes],
  });
  const box = new Sandbox({
    't.parquet': table,
    'job.sh': `. "$BLOOMSTREAM_LIB"\nstep a from input map select --emit 'id version' as 'k v'\nstep result from a map select --emit v as id\n`,
  });
  await box.ok(
    'join t.parquet t.parquet --on id --select small.version,version,small.raw --file out.parquet',
  );
  expect(objects(await printed(box, 'convert out.parquet --to jsonl'))[0]).toEqual({
    version: '1.10',
    'large.version': '1.10',
    raw: 'ff',
  });
  expect(await box.rows('join out.parquet t.parquet --on raw --select small.id')).toEqual([
    ['id'],
    ['1'],
    ['2'],
    ['3'],
  ]);
  expect(objects(await printed(box, 'job job.sh t.parquet --to jsonl'))[0]).toEqual({ id: '1.10' });
  await box.ok('job job.sh t.parquet --file job.parquet');
  expect(await printed(box, 'convert job.parquet')).toBe('id\n1.10\n2\n3\n');
});

describe('filter leaves records alone', () => {
  test.each([
    ['jsonl', ['{ "id": "a", "x": NaN, "y": "\\q" }', '{"id":"a","late":{}}'], '--key id'],
    ['csv', ['"id",n', '"a",\\N', 'a,1,surplus'], '--key id'],
    ['tsv', ['id\tpath', 'a\tC:\\temp', 'a\t"x"'], '--key id'],
    [
      'txt',
      ['x a "curl/8"', 'x a "curl/8"', 'x a "Mozilla/5.0 (X11; Linux)"'],
      '--key 2 --delimiter space --no-header',
    ],
  ])('in %s, to a file as to stdout', async (ending, records, flags) => {
    const box = await allowing(['a'], { t: lines(records) });
    expect(await printed(box, 'filter set t', flags)).toBe(lines(records));
    expect(await printed(box, 'filter set -', flags, { input: lines(records) })).toBe(
      lines(records),
    );
    await box.ok('filter set t', flags, `--file out.${ending}`);
    expect(box.read(`out.${ending}`)).toBe(lines(records));
  });

  test("and says so where Parquet's rows get escapes, which its folder reads back", async () => {
    const box = await allowing(['a'], {
      t: parquet({ id: ['STRING', ['a']], user: ['STRING', ['CORP\\tom']] }),
    });
    expect((await box.ok('filter set t -o out')).stderr).toContain('--escaped');
    expect(await printed(box, 'convert out --to csv')).toBe('id,user\na,CORP\\tom\n');
  });
});

describe('what the first rows did not show', () => {
  const below = (header, row, late) => lines([header, ...many(row), ...late]);

  test.each([
    ['a tab in quotes', below('id\tv', (i) => `${i}\tx`, ['7\t"a\tb"']), '--quotes'],
    ['a line break in quotes', below('id\tv', (i) => `${i}\tx`, ['7\t"a', 'b"']), '--quotes'],
    ['an unnamed column', below('id,v,,', (i) => `${i},x,,`, ['7,x,late,']), 'has no name'],
    ['a header in another order', below('id,v', (i) => `${i},x`, ['v,id', 'x,7']), 'second header'],
    [
      'a header with a new name',
      below('id,name,score', (i) => `${i},x,1`, ['id,score,email', '7,1,x']),
      'second header',
    ],
    ['a wider header', below('id,v', (i) => `${i},x`, ['id,w,v', '7,y,x']), 'second header'],
  ])('%s stops the job', async (_, t, advice) => {
    const box = new Sandbox({ t, 'b.csv': 'id\n7\n' });
    for (const command of ['convert t', 'join t b.csv --on id'])
      expect(await box.refused(1, command)).toMatch(new RegExp(`line 120\\d: .*${advice}`));
  });

  test('a tab in each row of a CSV file, and none in its header, is part of a value', async () => {
    const box = new Sandbox({ 't.csv': below('id,note', (i) => `${i},a\tb`, ['7,c']) });
    expect((await box.rows('convert t.csv')).at(-2)[1]).toBe('a\\tb');
  });

  test("a file's name does not make `filter` respell a dialect of CSV", async () => {
    const t = 'id;v\n1;1,5\n2;x;y\n';
    const box = new Sandbox({ t, keys: '1\n2\n' });
    await box.ok('build keys --lines -o set');
    await box.ok('filter set t --key id --file kept.csv');
    expect(box.read('kept.csv')).toBe(t);
  });

  test('a quoted key of a list is unquoted in a CSV file, and draws a warning in another', async () => {
    const list = below('company', (i) => `firm${i}`, ['"Acme, Inc."']);
    const box = new Sandbox({ 't.csv': list, 't.txt': list });
    expect((await box.rows('convert t.csv')).at(-1)).toEqual(['Acme, Inc.']);
    expect((await box.ok('build t.txt --key company --single -o set')).stderr).toMatch(
      /warning.*--quotes/,
    );
  });

  test('a header behind a second byte-order mark is no row', async () => {
    const box = new Sandbox({ t: `\ufeff${below('id,n', (i) => `${i},1`, [])}`.repeat(2) });
    expect(await box.json('count t --single -o out')).toMatchObject({ rows: 2400, rejected: 1 });
  });
});

test('names that differ in a sign are two columns, and a flag may leave signs out', async () => {
  const box = new Sandbox({
    't/1.csv': 'id,age<18,Price ($)\n1,5,2\n',
    't/2.csv': 'ID,age>18\n2,9\n',
  });
  expect(await printed(box, 'convert t --to csv')).toBe(
    'id,age<18,Price ($),age>18\n1,5,2,\n2,,,9\n',
  );
  await box.ok('count t/1.csv --class price -o out');
  expect(await box.refused(2, 'count t --class age18 -o no')).toContain('2 columns named');
  expect(await box.refused(2, 'count t/2.csv --class age<18 -o no')).toContain('has no column');
});

test('a CSV file whose values span many lines with tabs is CSV, and a lone header is no row', async () => {
  const trace = `Error${'\n\tat a.b'.repeat(30)}`;
  const box = new Sandbox({
    t: lines(['id,trace', `1,"${trace}"`, `2,"${trace}"`]),
    alone: 'id,name,city\n',
  });
  expect(objects(await printed(box, 'convert t --to jsonl'))[1]).toEqual({ id: '2', trace });
  expect(await printed(box, 'convert alone --to jsonl')).toBe('');
});
