import { random, range, ratings, sizesOf, table } from '../support/data';
import { Sandbox } from '../support/sandbox';

/** Runs SQL in DuckDB, through the Python that BLOOMSTREAM_PYTHON names, and returns its rows. */
async function duckdb(box, sql) {
  const program =
    'import duckdb, json, sys; print(json.dumps(duckdb.execute(sys.argv[1]).fetchall(), default=str))';
  const env = { PYTHON: process.env.BLOOMSTREAM_PYTHON ?? 'python3', PROGRAM: program, SQL: sql };
  return JSON.parse((await box.shell('"$PYTHON" -c "$PROGRAM" "$SQL"', { env })).stdout);
}

test('DuckDB reads what convert writes, with its types', async () => {
  const box = new Sandbox({
    'in.csv': 'id,revenue,score,title\n1,3000000000,7.5,"a,\nb"\n2,\\N,8,名\n',
  });
  await box.ok('convert in.csv t.parquet');
  await box.ok('convert t.parquet t.csv');
  const rows = [
    [1, 3000000000, 7.5, 'a,\nb'],
    [2, null, 8, '名'],
  ];
  expect(await duckdb(box, "FROM 't.parquet'")).toEqual(rows);
  expect(await duckdb(box, "FROM 't.csv'")).toEqual(rows);
  expect((await duckdb(box, "DESCRIBE FROM 't.parquet'")).map(([, type]) => type)).toEqual([
    'INTEGER',
    'BIGINT',
    'DOUBLE',
    'VARCHAR',
  ]);
});

test.each(['snappy', 'gzip', 'zstd'])(
  "jobs read DuckDB's %s Parquet, in row groups",
  async (codec) => {
    const rated = ratings(9000);
    const box = new Sandbox({ 'r.tsv': rated.text });
    await duckdb(
      box,
      `COPY (FROM 'r.tsv') TO 'r.parquet' (COMPRESSION ${codec}, ROW_GROUP_SIZE 2048)`,
    );
    expect(sizesOf(await box.json('run r.parquet -o parquet --mappers 3'))).toEqual(rated.sizes);
    await box.ok('run r.tsv -o text');
    // The report names its input.
    const contents = (folder) =>
      JSON.stringify(box.contents(folder)).replaceAll('r.parquet', 'r.tsv');
    expect(contents('parquet')).toBe(contents('text'));
  },
);

const SPELLINGS = {
  '--ignore-case': [(n) => [`é${n}x`, `É${n}X`, `k${n}`, `K${n}`], (key) => `lower(${key})`],
  '--key-type long': [
    (n) => [`${n}`, `00${n}`, `+${n}`, `-${n}`, `-0${n}`, `900719925474099${n}`],
    (key) => `${key}::BIGINT`,
  ],
};

test.each([
  ['right', '--ignore-case'],
  ['full', '--ignore-case'],
  ['right', '--key-type long'],
  ['full', '--key-type long'],
])("a %s join with %s gives DuckDB's rows, by every strategy", async (type, flag) => {
  const { below, pick } = random(type.length);
  const [spellings, compared] = SPELLINGS[flag];
  const side = (rows, first, name) =>
    table([
      ['id', name],
      ...range(rows, (i) => [pick(['\\N', ...spellings(first + below(60))]), name + i]),
    ]);
  const box = new Sandbox({ 'l.tsv': side(400, 0, 'v'), 'r.tsv': side(150, 30, 'w') });
  const read = (file) => `read_csv('${file}', header = true, all_varchar = true, nullstr = '\\N')`;
  const expected = await duckdb(
    box,
    `SELECT coalesce(l.id, r.id), v, w FROM ${read('l.tsv')} l ${type} JOIN ${read('r.tsv')} r
     ON ${compared('l.id')} = ${compared('r.id')}`,
  );
  for (const strategy of ['broadcast', 'repartition', 'bloom']) {
    const { data } = await box.json(
      'join l.tsv r.tsv --on id --type',
      type,
      flag,
      '--strategy',
      strategy,
    );
    expect(data.sort()).toEqual(expected.sort());
  }
});
