// Runs contestants in turn, round after round, so that a slow spell of the machine hits them all.
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { devNull } from 'node:os';
import { join, resolve } from 'node:path';
import type { Context, Contestant, Entry, Figures } from './case';
import { compileC } from './install';
import { fromRoot, withoutLocalPaths } from './paths';
import { execute, ExitError, interruption, messageOf } from './process';
import { median } from './statistics';

const RUN_LIMIT_SECONDS = 900;

interface Sample {
  seconds: number;
  peakBytes: number;
  figures: Figures;
}

interface Lane {
  contestant: Contestant;
  samples: Sample[];
  dropout?: Pick<Entry, 'status' | 'reason'>;
}

async function runOnce(contestant: Contestant, context: Context, meter: string): Promise<Sample> {
  const { command } = contestant;
  const words = Array.isArray(command) ? command : await command();
  const folder = mkdtempSync(join(context.scratch, 'run-'));
  const stdout = join(folder, 'stdout');
  const report = join(folder, 'measured');
  const files = [openSync(contestant.stdin ?? devNull, 'r'), openSync(stdout, 'w')];
  try {
    await execute([meter, report, ...words], {
      cwd: folder,
      // Where it is set, every start of Node reads those certificates.
      env: { NODE_EXTRA_CA_CERTS: undefined, ...contestant.env },
      stdio: [...files, 'pipe'],
      limitSeconds: RUN_LIMIT_SECONDS * Math.max(1, context.scale),
    });
    const [seconds = NaN, peakBytes = NaN] = readFileSync(report, 'utf8').split(' ').map(Number);
    return { seconds, peakBytes, figures: contestant.check({ folder, stdout }) };
  } finally {
    files.forEach((file) => closeSync(file));
    rmSync(folder, { recursive: true, force: true });
  }
}

function dropout({ refusal }: Contestant, error: unknown): Lane['dropout'] {
  const refused = error instanceof ExitError && error.status === 1 && refusal?.test(error.stderr);
  return {
    status: refused ? 'refused' : 'failed',
    reason: withoutLocalPaths(refused ? error.stderr.trim() : messageOf(error)),
  };
}

/** Memory is the worst of the runs; every other figure is their median. */
function summarise({ contestant: { name }, samples, dropout }: Lane): Entry {
  if (dropout) return { name, ...dropout, seconds: [], peakBytes: 0, figures: {} };
  const figures: Figures = {};
  for (const key of Object.keys(samples[0]?.figures ?? {}) as (keyof Figures)[]) {
    const values = samples.map((sample) => sample.figures[key] ?? NaN);
    figures[key] = key === 'taskBytes' ? Math.max(...values) : median(values);
  }
  const seconds = samples.map((sample) => sample.seconds);
  const peakBytes = Math.max(...samples.map((sample) => sample.peakBytes));
  return { name, status: 'ok', seconds, peakBytes, figures };
}

/** Races one of our commands with another checkout's, each first by turns, and prints the ratio. */
async function compare(lane: Lane, runs: number, context: Context, meter: string): Promise<void> {
  const { contestant, samples } = lane;
  const { name, command } = contestant;
  const ours = fromRoot('dist/cli.js');
  const theirs = resolve(context.against ?? '', 'dist/cli.js');
  if (!Array.isArray(command) || !command.includes(ours)) {
    lane.dropout = { status: 'refused', reason: 'peers do not run with --against' };
    return;
  }
  const twin = { ...contestant, command: command.map((word) => (word === ours ? theirs : word)) };
  const others: Sample[] = [];
  for (let turn = 0; turn < 2 * runs; turn++) {
    if ((turn + 1) & 2) others.push(await runOnce(twin, context, meter));
    else samples.push(await runOnce(contestant, context, meter));
  }
  const [here = NaN, there = NaN] = [samples, others].map((each) =>
    median(each.map(({ seconds }) => seconds)),
  );
  console.log(
    `${name.padEnd(40)} ${here.toFixed(2)} s against ${there.toFixed(2)} s: ${(here / there).toFixed(3)}`,
  );
}

/** Returns one entry per contestant, in order. One that fails drops out; the others go on. */
export async function race<const Field extends readonly Contestant[]>(
  context: Context,
  runs: number,
  contestants: Field,
): Promise<{ -readonly [Index in keyof Field]: Entry }> {
  const meter = await compileC(fromRoot('bench/harness/measure.c'));
  const lanes = contestants.map((contestant): Lane => ({ contestant, samples: [] }));
  if (context.against)
    for (const lane of lanes) await compare(lane, context.runs ?? runs, context, meter);
  for (let round = 1; !context.against && round <= (context.runs ?? runs); round++) {
    for (const lane of lanes) {
      const { contestant } = lane;
      if (lane.dropout || round > (context.runs ?? contestant.runs ?? runs)) continue;
      try {
        const sample = await runOnce(contestant, context, meter);
        lane.samples.push(sample);
        console.error(`  run ${round}, ${contestant.name}: ${sample.seconds.toFixed(2)} s`);
      } catch (error) {
        interruption.throwIfAborted();
        lane.dropout = dropout(contestant, error);
        console.error(`  run ${round}, ${contestant.name}: ${lane.dropout?.status}`);
      }
    }
  }
  return lanes.map(summarise) as { -readonly [Index in keyof Field]: Entry };
}
