import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from './paths';

/**
 * Returns a folder that `make` has filled, now or on an earlier run. It is made again when one of
 * the source files has changed, or when the last attempt did not finish.
 */
export async function cached(
  name: string,
  sources: string[],
  make: (folder: string) => unknown,
): Promise<string> {
  const folder = join(cacheFolder, name);
  const stampFile = join(folder, '.stamp');
  const hash = createHash('sha256');
  for (const source of sources) hash.update(readFileSync(source));
  const stamp = hash.digest('hex');
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) return folder;

  console.error(`  preparing ${name}`);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  await make(folder);
  writeFileSync(stampFile, stamp);
  return folder;
}
