// Results are kept one file per case, so a case that runs alone leaves the others as they were.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { format } from 'prettier';
import type { Case, Result } from './case';
import { readJson } from './contestants';

export async function writeFormatted(file: string, text: string): Promise<void> {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, await format(text, { filepath: file, printWidth: 100 }));
}

export function saveResult(result: Result, folder: string): Promise<void> {
  return writeFormatted(join(folder, `${result.name}.json`), JSON.stringify(result, null, 2));
}

export function loadResults(cases: readonly Case[], folder: string): Result[] {
  return cases
    .map(({ name }) => join(folder, `${name}.json`))
    .filter((file) => existsSync(file))
    .map((file) => readJson<Result>(file));
}
