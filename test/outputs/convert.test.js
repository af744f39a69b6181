import { parquetMetadata } from 'hyparquet';
import { readFileSync } from 'node:fs';
import { ratings, sizesOf } from '../support/data';
import { Sandbox } from '../support/sandbox';

const CSV = `small,large,real,code,flag,text
1,3000000000,1.5,007,true,"a, ""b""
c"
-2,9007199254740993,,12,false,名\\
,,0.30000000000000004,5,,""
`;

const metadataOf = (path) => parquetMetadata(new Uint8Array(readFileSync(path)).buffer);

test('text becomes typed Parquet and comes back the same', async () => {
  const box = new Sandbox({ 'in.csv': CSV });
  await box.ok('convert in.csv t.parquet');
  expect(
    metadataOf(box.path('t.parquet'))
      .schema.slice(1)
      .map(({ type }) => type),
  ).toEqual(['INT32', 'INT64', 'DOUBLE', 'BYTE_ARRAY', 'BOOLEAN', 'BYTE_ARRAY']);
  await box.ok('convert t.parquet t.tsv.gz');
  await box.ok('convert t.tsv.gz out.csv --escaped');
  expect(box.read('out.csv')).toBe(CSV);
});

test('row groups are the splits, and a bad row is placed by its number', async () => {
  const rated = ratings(520_000);
  const box = new Sandbox({ 'r.tsv': `${rated.text}tt0\t\\N\t1\n` });
  await box.ok('convert r.tsv parts/part-0.parquet');
  expect(metadataOf(box.path('parts/part-0.parquet')).row_groups).toHaveLength(3);
  expect(sizesOf(await box.json('count parts -o out --mappers 3'))).toEqual(rated.sizes);
  expect(box.read('out/rejected.tsv')).toContain(
    'parts/part-0.parquet\t520001\tthe rating is missing',
  );
});

test('only the columns that a job needs are read', async () => {
  const rated = ratings(2000);
  const box = new Sandbox({ 'r.tsv': rated.text });
  await box.ok('convert r.tsv r.parquet');
  const { data_page_offset: start, dictionary_page_offset: dictionary } = metadataOf(
    box.path('r.parquet'),
  ).row_groups[0].columns[2].meta_data;
  box.write(
    'r.parquet',
    readFileSync(box.path('r.parquet')).fill(255, Number(dictionary ?? start), Number(start) + 20),
  );
  expect(sizesOf(await box.json('count r.parquet -o out'))).toEqual(rated.sizes);
  expect(await box.refused(1, 'count r.parquet --rating numVotes -o votes')).toContain('damaged');
});

test('a failed conversion leaves an earlier output as it was', async () => {
  const box = new Sandbox({ 'in.csv': 'a,b\n1,2\n3,4,5\n', 'out.tsv': 'earlier' });
  expect(await box.refused(1, 'convert in.csv out.tsv')).toContain('--overwrite');
  expect(await box.refused(1, 'convert in.csv out.tsv --overwrite')).toContain(
    'in.csv, line 3: it has 3 fields',
  );
  expect([box.list(), box.read('out.tsv')]).toEqual([['in.csv', 'out.tsv'], 'earlier']);
});
