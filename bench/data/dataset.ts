import { createReadStream, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { finished } from 'node:stream/promises';
import { cached } from '../harness/cache';
import { installPython } from '../harness/install';
import { fromRoot } from '../harness/paths';
import { execute } from '../harness/process';

const source = (name: string): string => fromRoot('bench/data', name);

/**
 * Returns a cached folder of generated data, having read it once, so that the first contestant does
 * not pay for the disk. `sources` are the files of bench/data that decide its content.
 */
export async function dataset(
  name: string,
  sources: string[],
  make: (folder: string) => unknown,
): Promise<string> {
  const folder = await cached(name, ['random.ts', 'writer.ts', ...sources].map(source), make);
  for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
    if (!entry.isFile()) continue;
    const path = join(entry.parentPath, entry.name);
    await finished(createReadStream(path, { highWaterMark: 1 << 22 }).resume());
  }
  return folder;
}

/** Runs one of bench/data's SQL scripts on DuckDB, in `folder`. */
export async function runSql(script: string, folder: string): Promise<void> {
  const program =
    'import duckdb, pathlib, sys; duckdb.execute(pathlib.Path(sys.argv[1]).read_text())';
  await execute([await installPython(), '-c', program, source(script)], { cwd: folder });
}
