// The ratings as Parquet, from the two writers that people use most.
import { join } from 'node:path';
import { installPython } from '../harness/install';
import { fromRoot } from '../harness/paths';
import { execute } from '../harness/process';
import { dataset } from './dataset';
import type { Ratings } from './ratings';

export async function parquetRatings(
  data: Ratings,
): Promise<Record<'duckdb' | 'pyarrow', Ratings>> {
  const folder = await dataset(`parquet-${data.rows}`, ['ratings.ts', 'parquet.py'], async (cwd) =>
    execute([await installPython(), fromRoot('bench/data/parquet.py'), data.file], { cwd }),
  );
  const by = (writer: string): Ratings => ({ ...data, file: join(folder, `${writer}.parquet`) });
  return { duckdb: by('duckdb'), pyarrow: by('pyarrow') };
}
