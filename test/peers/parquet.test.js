import { copyFileSync, mkdirSync } from 'node:fs';

import { fieldValue } from '../../src/table/fields';
import { INTERNAL } from '../../src/table/layout';
import { runPeer } from '../support/python';
import { Sandbox } from '../support/sandbox';

const box = new Sandbox();

const peers = (...args) => runPeer(box, 'parquet_tables.py', ...args);

let tables;
beforeAll(async () => (tables = await peers('make')));

test('every type of pyarrow and DuckDB reads right, in every codec, page version and encoding', async () => {
  for (const { files, rows } of tables) {
    for (const file of files) {
      const [, ...read] = await box.rows('convert', file);
      const values = read.map((fields) => fields.map((field) => fieldValue(field, INTERNAL)));
      const wrong = rows.findIndex((row, i) => JSON.stringify(row) !== JSON.stringify(values[i]));
      expect([file, values[wrong], values.length]).toEqual([file, rows[wrong], rows.length]);
    }
  }
});

test('a type that is not read is refused by name, and only where it is needed', async () => {
  expect(await box.refused(1, 'convert variant.parquet')).toContain(
    'variant.parquet, column "v", uses the type VARIANT',
  );
  expect((await box.json('count variant.parquet --key id --single -o counted')).rows).toBe(1);
});

describe.each([
  ['pyarrow', 'pyarrow-zstd-2.0.parquet', 'pyarrow-overflowing.parquet'],
  ['duckdb', 'duckdb-lz4-v1.parquet', 'duckdb-gzip-v1.parquet'],
])("%s's types and values stay", (name, ...files) => {
  test('through convert, of a file and of a folder', async () => {
    await box.ok(`convert ${files[0]} ${name}-one.parquet`);
    expect(await peers('differences', files[0], `${name}-one.parquet`)).toEqual([]);
    mkdirSync(box.path(name));
    files.forEach((file) => copyFileSync(box.path(file), box.path(`${name}/${file}`)));
    await box.ok(`convert ${name} ${name}-all.parquet`);
    expect(await peers('differences', name, `${name}-all.parquet`)).toEqual([]);
  });

  test('through a join', async () => {
    const ids = tables.find((table) => table.files.includes(files[0])).rows.map(([id]) => id);
    box.write('ids.csv', `id\n${ids.join('\n')}\n`);
    await box.ok(`join ${files[0]} ids.csv --on id --file ${name}-joined.parquet`);
    expect(await peers('differences', files[0], `${name}-joined.parquet`)).toEqual([]);
  });
});
