// Runs one case, and saves its result if it is given a folder.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Case, Settings } from './case';
import { hardware, versions } from './machine';
import { cacheFolder, fromRoot } from './paths';
import { execute } from './process';
import { saveResult } from './store';

const CASE_LIMIT_SECONDS = 3600;

export async function runCase(benchCase: Case, settings: Settings, folder?: string): Promise<void> {
  const { name, title } = benchCase;
  const { scale, runs, against } = settings;
  console.error(`Running ${name}`);
  mkdirSync(cacheFolder, { recursive: true });
  const scratch = mkdtempSync(join(cacheFolder, 'scratch-'));
  try {
    const outcome = await benchCase.run({ scale, runs, against, scratch });
    if (folder === undefined) return;
    const date = new Date().toISOString().slice(0, 10);
    const machine = { hardware: hardware(), versions: await versions(benchCase) };
    await saveResult({ name, title, date, scale, ...machine, ...outcome }, folder);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** Restarts the benchmark for this case alone, so that its service disturbs no other case. */
export async function runWithServices({ name, service }: Case, settings: Settings): Promise<void> {
  const { scale, runs } = settings;
  await execute(
    [
      fromRoot(`scripts/with-${service}.sh`),
      ...[process.execPath, fromRoot('bench/main.mjs'), name, '--services-up', `--scale=${scale}`],
      ...(runs === undefined ? [] : [`--runs=${runs}`]),
    ],
    {
      stdio: ['ignore', 'inherit', 'inherit'],
      limitSeconds: CASE_LIMIT_SECONDS * (runs ?? 1) * Math.max(1, scale),
    },
  );
}
