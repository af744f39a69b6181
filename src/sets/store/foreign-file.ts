/** One filter in the file format of another system. */
import { readFileSync } from 'node:fs';
import { parse } from 'node:path';
import { openForeign, type StoredFilters } from '../bloom/decode';
import type { LoadOptions } from '../keys/options';

/** The class that a file's name stands for: `7.guava` holds class 7. */
function classOf(path: string): string {
  const { name } = parse(path);
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

export function openForeignFile(path: string, options: LoadOptions): StoredFilters {
  return openForeign(readFileSync(path), path, classOf(path), options);
}
