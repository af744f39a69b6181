// Runs the chosen cases, prints their results and rewrites the report.
import { join } from 'node:path';
import { parseOptions, usage, type Options } from './options';
import { cases } from './cases';
import type { Case } from './harness/case';
import { fromRoot, cacheFolder } from './harness/paths';
import { interruption, messageOf } from './harness/process';
import { runCase, runWithServices } from './harness/runner';
import { loadResults } from './harness/store';
import { writeReport } from './report/files';
import { terminalReport } from './report/terminal';

/** Only full-size results are published; a trial at another scale stays in the cache. */
function resultsFolder({ scale }: Options): string {
  return scale === 1 ? fromRoot('bench/results') : join(cacheFolder, `results-at-${scale}`);
}

/** Returns whether every contestant finished with the right answer. */
async function runAndPrint(benchCase: Case, options: Options): Promise<boolean> {
  const folder = resultsFolder(options);
  const skip = benchCase.skip?.();
  if (skip) {
    console.log(`${benchCase.name}: skipped: ${skip}\n`);
    return true;
  }
  await (benchCase.service ? runWithServices : runCase)(benchCase, options, folder);
  const results = loadResults(cases, folder);
  await writeReport(results, folder);
  const result = results.find(({ name }) => name === benchCase.name);
  if (!result) throw new Error('it left no result');
  console.log(terminalReport(result));
  return result.entries.every(({ status }) => status !== 'failed');
}

async function main(options: Options): Promise<number> {
  if (options.help) {
    console.log(usage);
    return 0;
  }
  if (options.list) {
    for (const { name, title } of cases) console.log(`${name.padEnd(13)}${title}`);
    return 0;
  }
  const failed: string[] = [];
  for (const benchCase of options.cases) {
    try {
      if (options.against) await runCase(benchCase, options);
      else if (options.servicesUp) await runCase(benchCase, options, resultsFolder(options));
      else if (!(await runAndPrint(benchCase, options))) failed.push(benchCase.name);
    } catch (error) {
      if (interruption.aborted) return 130;
      console.error(`${benchCase.name}: could not run: ${messageOf(error)}\n`);
      failed.push(benchCase.name);
    }
  }
  if (!options.servicesUp && !options.against) {
    console.error(`Results are in ${resultsFolder(options)}`);
    if (failed.length > 0) console.error(`Something failed in: ${failed.join(', ')}`);
  }
  return failed.length > 0 ? 1 : 0;
}

try {
  process.exitCode = await main(parseOptions(process.argv.slice(2)));
} catch (error) {
  console.error(`${messageOf(error)}\n\n${usage}`);
  process.exitCode = 2;
}
