// Runs a few small jobs, and keeps the code that V8 compiles for them. src/host/bundle.ts loads it.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';

const TABLE = 'examples/title.ratings.tsv';
const JOBS = [`run ${TABLE}`, `run ${TABLE} --format ribbon`, `join ${TABLE} ${TABLE} --on tconst`];

export function saveCompiledCode() {
  const output = mkdtempSync('build/trial-');
  for (const job of JOBS) {
    execFileSync(
      process.execPath,
      ['dist/cli.js', ...job.split(' '), '-o', output, '--overwrite'],
      {
        env: { ...process.env, BLOOMSTREAM_SAVE_CODE: '1' },
        stdio: 'pipe',
      },
    );
    // Each process has added to the code of the jobs before. The one that compiled most comes last.
    const saved = readdirSync('dist').flatMap((name) =>
      /\.code\.\d+$/.test(name) ? `dist/${name}` : [],
    );
    saved.sort((a, b) => statSync(a).size - statSync(b).size);
    for (const path of saved) renameSync(path, path.replace(/\.\d+$/, ''));
  }
  rmSync(output, { recursive: true });
}
