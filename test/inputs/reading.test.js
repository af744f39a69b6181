import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { range, ratings, sizesOf, table } from '../support/data';
import { parseRows, ROOT, Sandbox } from '../support/sandbox';
import { jobFiles } from '../support/scripts';

const HEADER = ['tconst', 'averageRating', 'numVotes'];
const ROWS = [
  ['café', '7.5', 1200],
  ['tt2', '6.45', 30],
  ['"Weird', '10', 5],
  ['tt4', '1.0', 77],
  ['naïve\u2028x', '8.4', 9],
];
const clean = table([HEADER, ...ROWS]);
const quoted = (delimiter) =>
  table(
    [HEADER, ...ROWS].map((row) => row.map((value) => `"${String(value).replaceAll('"', '""')}"`)),
    delimiter,
  );
const changed = (change) => table([HEADER, ...ROWS].map(change));

/** `tconst TAB averageRating`, then `tt1 TAB 7.5`, as bzip2 writes them. */
const BZIP2 = Buffer.from(
  'QlpoOTFBWSZTWWKzsM4AAAzbgAAwAAEigBAAKqGdACAAIpppiGmmahTTIxMTEOkdjZXnhowmMzVOoUaIvi7kinChIMVnYZw=',
  'base64',
);

describe('an ordinary file gives the filters of a clean one', () => {
  const build = async (content, flags = '') => {
    const box = new Sandbox({ table: content });
    const { rejected } = await box.json('build table -o out --mappers 3 --reducers 1', flags);
    return [rejected, box.read('out/filters.tsv')];
  };
  let expected;
  beforeAll(async () => (expected = await build(clean)));

  test.each([
    ['no header', table(ROWS)],
    ['commas', quoted(',')],
    ['pipes', quoted('|')],
    ['tabs with every field quoted', quoted('\t')],
    ['semicolons and decimal commas', quoted(';').replace(/(\d)\.(\d)/g, '$1,$2')],
    [
      'names as words, reordered, with more columns',
      changed(([key, rating, votes], i) =>
        i ? [votes, 'x', rating, key] : ['Votes', 'Note', ' Average Rating ', 'TCONST'],
      ),
    ],
    [
      'title, comment and blank rows',
      `Ratings\t\t\n# exported today\n\n${clean.replace('tt2', '\t\t\n  \ntt2')}\n\n`,
    ],
    ['a trailing separator', clean.replaceAll('\n', '\t\n')],
    ['a mark, CR and no final line end', `\ufeff${clean.replaceAll('\n', '\r').slice(0, -1)}`],
    ['UTF-16 without a mark', iconv.encode(clean, 'utf-16be')],
    [
      'padded keys with separate accents',
      changed(([key, ...rest], i) => [i ? ` ${key.normalize('NFD')}\u00a0` : key, ...rest]),
    ],
    [
      'gzip of several members',
      Buffer.concat([gzipSync(clean.slice(0, 30)), gzipSync(clean.slice(30))]),
    ],
    ['a named code page', iconv.encode(clean, 'gb18030'), '--encoding gb18030'],
  ])('%s', async (_, ...given) => expect(await build(...given)).toEqual(expected));
});

test('bzip2 and stdin are known by content, and Western text by its looks', async () => {
  const box = new Sandbox({ western: iconv.encode('id,kind\n1,café\n2,naïve\n', 'windows-1252') });
  expect(sizesOf(await box.json('count - -o a', { input: BZIP2 }))).toEqual({ 8: 1 });
  const { stdout, stderr } = await box.ok('count western --class kind -o b --json');
  expect([sizesOf(JSON.parse(stdout)), stderr]).toEqual([
    { café: 1, naïve: 1 },
    expect.stringContaining('windows-1252'),
  ]);
});

test('each file of a folder has its own header', async () => {
  const box = new Sandbox({
    'in/a.tsv': clean,
    'in/b.csv': 'averageRating,tconst\n3,tt9\n',
    'in/empty': '',
    'in/.hidden': 'x',
  });
  expect(sizesOf(await box.json('count in -o out'))).toEqual({ 1: 1, 3: 1, 6: 1, 8: 2, 10: 1 });
});

describe('bad rows', () => {
  const lines = ratings(30_000).text.split('\n');
  const BAD = {
    3: '\t5\t1',
    9000: 'tt1\tgood\t1',
    15000: 'tt2\t\\N\t1',
    20000: 'tt3',
    25000: 'tt4\t5\t1\textra',
    29990: 'tt\xe9\t5\t1',
  };
  const content = Buffer.from(lines.map((line, i) => BAD[i + 1] ?? line).join('\n'), 'latin1');

  test('are counted once, and kept with their line and reason', async () => {
    const box = new Sandbox({ 'r.tsv': content });
    const { stdout, stderr } = await box.ok('run r.tsv -o out --json --mappers 7 --quiet');
    expect(JSON.parse(stdout)).toMatchObject({ rows: 29_994, rejected: 6 });
    expect(stderr).toContain('6 rows rejected; see out/rejected.tsv');
    expect(parseRows(box.read('out/rejected.tsv')).slice(1)).toEqual([
      ['r.tsv', '3', 'the key is missing', '\\t5\\t1'],
      ['r.tsv', '9000', 'the rating "good" is not a number', 'tt1\\tgood\\t1'],
      ['r.tsv', '15000', 'the rating is missing', 'tt2\\t\\N\\t1'],
      ['r.tsv', '20000', 'it has 1 field, and the table has 3', 'tt3'],
      ['r.tsv', '25000', 'it has 4 fields, and the table has 3', 'tt4\\t5\\t1\\textra'],
      ['r.tsv', '29990', expect.stringContaining('not UTF-8'), 'tt\\xE9\\t5\\t1'],
    ]);
  });

  test('stop a strict job, at the first of them', async () => {
    const box = new Sandbox({
      'r.tsv': content.toString('latin1').replace('\n\t5\t1', '\ntt0\t5\t1').replace('\xe9', ''),
    });
    expect(await box.refused(1, 'count r.tsv -o out --strict --mappers 7')).toContain(
      'r.tsv, line 9000: the rating "good"',
    );
  });

  test('keep their line behind a title and quoted line breaks', async () => {
    const box = new Sandbox({
      'r.csv': 'Export\n\ntconst,averageRating\n"a\nb\nc",5\nd,6\ne,bad\n',
    });
    expect(await box.refused(1, 'count r.csv -o out --strict')).toContain('r.csv, line 8:');
  });
});

test.each([
  ['an empty file', '', 'is empty'],
  ['a header alone', table([HEADER]), 'a header and no rows'],
  [
    'mostly bad rows',
    table([HEADER, ['a', 'x', 1], ['b', 'y', 1], ['c', 5, 1]]),
    'most of the input was rejected, 2 of 3',
  ],
  [
    'a truncated gzip',
    gzipSync(ratings(50_000).text).subarray(0, -20),
    'truncated or damaged gzip',
  ],
  ['a truncated bzip2', BZIP2.subarray(0, -8), 'truncated or damaged bzip2'],
  ['a truncated Parquet file', 'PAR1\x15\x04\x15\x00\x00\x00', 'damaged Parquet'],
  ['a workbook', 'PK\x03\x04\x14\x00[Content_Types].xml', 'xlsx'],
  ['JSON', '[{"tconst": "tt1", "averageRating": 5}]', 'JSON'],
  ['an error page', '<!DOCTYPE html>\n<html><body>404</body></html>', 'HTML page'],
  ['an unknown code page', iconv.encode('id\tr\nПривет\t5\n', 'windows-1251'), '--encoding'],
  ['two possible delimiters', 'a,b|c\nd,e|f\n', '--delimiter'],
  ['an unclosed quote', 'tconst,averageRating\na,5\n"b,6\nc,7\n', /line 3: a quote .* --no-quotes/],
  [
    'an endless quote',
    gzipSync(`tconst,averageRating\n"a,5\n${'b,6\n'.repeat(4_300_000)}`),
    /line 2: .* within the limit of 16.0 MiB/,
  ],
  ['an endless line', `${clean}${'x'.repeat(17 * 2 ** 20)}\n`, 'longer than the limit of 16.0 MiB'],
  [
    'too many classes',
    table(range(30_000, (i) => [`k${i}`, i])),
    'more classes than the limit of 10,000',
  ],
])('%s is refused for what it is', async (_, content, message) => {
  const box = new Sandbox({ table: content });
  expect(await box.refused(1, 'count table -o out')).toMatch(message);
  expect(box.list()).toEqual(['table']);
});

test('a class is text in file names, in output, in the spreadsheet and in the page', async () => {
  const kinds = [
    '../x',
    'a,b',
    '<script>alert(1)</script>',
    '=1+1',
    'tab\there',
    '\\#rows',
    '__proto__',
  ];
  const box = new Sandbox({
    'r.csv': table([['id', 'kind'], ...kinds.map((kind, i) => [`k${i}`, `"${kind}"`])], ','),
  });
  const { classes } = await box.json('run r.csv --class kind --format guava -o out');
  expect(classes.map((each) => [each.class, each.tp])).toEqual(
    kinds.toSorted().map((kind) => [kind, 1]),
  );
  expect([box.list(), box.list('out/filters').length]).toEqual([['out', 'r.csv'], kinds.length]);
  expect((await box.ok('lookup out k0 k1 k4')).stdout).toBe(
    'k0\t../x\nk1\t"a,b"\nk4\ttab\\there\n',
  );
  expect(box.read('out/results.csv')).toContain("\n'=1+1,");
  expect(box.read('out/report.html')).not.toContain('<script>alert');
});

test('a row of totals is pointed out, in a packed file and by a bare mapper too', async () => {
  const text = `${clean}Total\t33.35\t1321\n`;
  const box = new Sandbox({ 'r.tsv': text, 'r.gz': gzipSync(text) });
  const runs = [
    box.ok('count r.tsv -o a'),
    box.ok('count r.gz -o b'),
    box.shell(`'${ROOT}/dist/mappers/count.js' < r.tsv`),
  ];
  for (const { stderr } of await Promise.all(runs)) expect(stderr).toContain('row of totals');
});

test.each([
  ['alice\nbob1\ncarol2\n', '--single', { all: 3 }, '("alice") as a row'],
  ['user\nu1\nu2\n', '--single', { all: 3 }, '("user") as a row'],
  ['user\tteam\nu1\tb 1\nu2\tc\n', '--single', { all: 2 }, ''],
  ['userId,movieId,rating\n1,31,2.5\n', '', { 3: 1 }, ''],
  ['id,year,score\na,1999,5\n', '', { 1999: 1 }, 'choose with --rating or --class'],
  [',id,score\n0,501,7.5\n', '', { 8: 1 }, 'unnamed first column for an index'],
  ['tconst\taverageRating\tip\na\t7.500\t192.168.100.200\n', '', { 8: 1 }, ''],
  ['country,2019\nFrance,5\n', '', { 5: 1, 2019: 1 }, '("country") as a row'],
  ['Smith, John\nDoe, Jane\nRoe, Ann\nCher\n', '--single', { all: 4 }, 'pass --lines'],
  [
    'id,name,rating,votes\n1,a,5,9\n2,7,300\n3,c,5,9\n',
    '--rating rating',
    { 5: 2, 300: 1 },
    'fewer fields',
  ],
  [
    '# columns: id, name, score\nid,name,score\n1,a,5\n',
    '--key name --class score',
    { 5: 1 },
    '1 title or comment row',
  ],
  ['By,kind\nid,kind,age\na,x,3\nb,x,4\n', '--class kind', { x: 2 }, '1 title or comment row'],
  ['id\tn\na\t5\nb\t6\nid\tn\n', '--single', { all: 2 }, 'line 4: it repeats the header'],
  ['id\tkind\n1\t"a ""b"""\n2\tc\n3\tc\n', '--class kind', { 'a "b"': 1, c: 2 }, ''],
  ['id;n\na;1.500\nb;2,5\n', '', { 1500: 1, 3: 1 }, ''],
  ['[id],[kind]\n1,[a]\n', '--class kind', { '[a]': 1 }, ''],
])('%j is read, with a word where there is doubt', async (content, flags, sizes, warning) => {
  const { stdout, stderr } = await new Sandbox({ content }).ok(
    'count content -o out --json -q',
    flags,
  );
  expect([sizesOf(JSON.parse(stdout)), stderr]).toEqual([
    sizes,
    warning && expect.stringContaining(warning),
  ]);
});

test('a position means one column in all files', async () => {
  const box = new Sandbox({
    'a.csv': 'id,score,votes\nu1,5,100\n',
    'b.csv': 'id,votes,score\nu3,300,7\n',
  });
  expect(sizesOf(await box.json('count a.csv b.csv --rating 2 -o out'))).toEqual({ 5: 1, 7: 1 });
});

test('the reading is said in one line, and shown in full', async () => {
  const box = new Sandbox({
    'top.gz': gzipSync('Top sites\nrank;domain;share\n1;a.example;2,5\n'),
  });
  expect((await box.ok('count top.gz --single -o out')).stderr).toMatch(
    /^top.gz: utf-8, semicolon-separated .* header .*; key rank \(--key\)$/m,
  );
  expect(await box.json('describe top.gz --class domain')).toMatchObject({
    packing: ['gzip'],
    encoding: 'utf-8',
    delimiter: ';',
    header: true,
    columns: ['rank', 'domain', 'share'],
    key: 'rank',
    class: 'domain',
    decimalCommas: ['share'],
    doubts: [expect.stringContaining('1 title or comment row')],
  });
});

test('small files share tasks, and each row keeps its file and line', async () => {
  const files = range(60, (i) => [
    `in/${100 + i}.tsv`,
    table([HEADER, [`a${i}`, 5, 1], [`b${i}`, i === 41 ? 'bad' : 6, 1]]),
  ]);
  const box = new Sandbox(Object.fromEntries(files));
  expect(
    (await box.ok('count in -o out --dry-run --mappers 2')).stdout.match(/^printf .*task-\d+$/gm),
  ).toHaveLength(2);
  expect(sizesOf(await box.json('count in -o out'))).toEqual({ 5: 60, 6: 59 });
  expect(parseRows(box.read('out/rejected.tsv'))[1].slice(0, 2)).toEqual(['in/141.tsv', '3']);
});

test("a user's own mapper gets the lines of a packed file", async () => {
  const files = jobFiles('step result from input map ./echo.js', {
    'echo.js': 'process.stdin.pipe(process.stdout);',
  });
  const box = new Sandbox({
    ...files,
    'a.gz': gzipSync('id\tn\nk\t1\n'),
    'b.csv': 'id,n\n"k,\n",1\n',
  });
  expect([
    (await box.ok('job job.sh a.gz')).stdout,
    (await box.ok('job job.sh b.csv')).stdout,
  ]).toEqual(['id\tn\nk\t1\n', 'k,\\n\t1\n']);
});
