// Ribbon sets of any number of titles, which are built once and kept.
import { linkSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cached } from '../harness/cache';
import { fromRoot } from '../harness/paths';
import { execute } from '../harness/process';
import { titleId } from './ratings';
import { RowWriter } from './writer';

const SOURCES = ['bench/data/title-set.ts', 'src/filters/tasks/ribbon/solver.ts'];

/** The folder of a set in one class, of the titles from 1 to `keys`. */
export async function titleSet(keys: number): Promise<string> {
  const sources = SOURCES.map((path) => fromRoot(path));
  const folder = await cached(`set-${keys}`, sources, async (cwd) => {
    const out = new RowWriter(join(cwd, 'titles'), 'tconst');
    for (let title = 1; title <= keys; title++) out.id('tt', title).endRow();
    out.close();
    const build = ['build', 'titles', '--single', '--format', 'ribbon', '-o', 'set'];
    await execute([process.execPath, fromRoot('dist/cli.js'), ...build], { cwd });
    rmSync(join(cwd, 'titles'));
  });
  return join(folder, 'set');
}

/** An update replaces files and changes none, so links are a copy. */
export function copySet(from: string, to: string): string {
  rmSync(to, { recursive: true, force: true });
  mkdirSync(to);
  for (const name of ['ribbon.json', 'shards.ribbon']) linkSync(join(from, name), join(to, name));
  return to;
}

/** Writes a table that moves so many titles, `step` apart, to the class `new`. */
export function writeChanges(file: string, first: number, step: number, count: number): string {
  const rows = Array.from({ length: count }, (_, i) => `${titleId(first + i * step)}\tnew\n`);
  writeFileSync(file, `tconst\tkind\n${rows.join('')}`);
  return file;
}
