/** One task. Ours read and write the engine's files themselves; a user's gets stdin and stdout. */
import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lineChunks } from '../../base/lines';
import { openLocal, rangeReader } from '../../base/read';
import { writeFile } from '../../base/writer';
import type { FileSplit } from '../../files/splits';
import { Child, type Exit, type RunOptions } from '../../host/process';
import { MERGE_VARIABLE, RANGE_VARIABLE, SPILL_VARIABLE } from '../../streaming/protocol';
import { drain, mergeRuns, type MergeConfig } from '../../streaming/shuffle/merge';
import { Spill, type SpillConfig } from '../../streaming/shuffle/spill';
import { isOwnTask, type Task } from '../engine';
import { taskFailure, unreadInput } from '../task-log';
import { taskCommand, type Variables } from '../variables';
import { TASK_VARIABLES, type Workers } from './workers';

export interface Attempt {
  role: string;
  task: Task;
  variables: Variables;
  from: FileSplit | MergeConfig;
  /** A file, or the shuffle. */
  to: string | SpillConfig;
}

let attempts = 0;

/** Writes a task's input as a file of its own. */
function copyInput(from: Attempt['from'], target: string): void {
  if ('runs' in from) return void drain(mergeRuns(from), target);
  using read = openLocal(from.path);
  writeFile(target, (writer) => {
    for (const chunk of lineChunks(rangeReader(read, from.start, from.end))) writer.bytes(chunk);
  });
}

/** The variables by which one of our tasks finds its input and the shuffle. */
function ownVariables({ from, to }: Attempt, spare: string): Variables {
  if ('runs' in from) writeFileSync(spare, JSON.stringify(from));
  return {
    ...('runs' in from
      ? { [MERGE_VARIABLE]: spare }
      : { [RANGE_VARIABLE]: `${from.start}-${from.end}` }),
    ...(typeof to !== 'string' && { [SPILL_VARIABLE]: JSON.stringify(to) }),
  };
}

async function spillOutput(output: AsyncIterable<Buffer>, config: SpillConfig): Promise<void> {
  const spill = new Spill(config);
  for await (const bytes of output) spill.write(bytes);
  spill.end();
}

async function runUsersTask(
  attempt: Attempt,
  env: Variables,
  folder: string,
  input: string,
  options: RunOptions,
): Promise<Exit> {
  const { role, task, from, to } = attempt;
  copyInput(from, input);
  const stdin = openSync(input, 'r');
  const stdout = typeof to === 'string' ? openSync(to, 'w') : 'pipe';
  const child = new Child(taskCommand(task, env, folder), { ...options, stdin, stdout });
  try {
    const output = child.process.stdout as AsyncIterable<Buffer>;
    const [exit] = await Promise.all([
      child.exit,
      typeof to === 'string' || spillOutput(output, to),
    ]);
    // The task shared this descriptor, and so its place in the file.
    if (exit.code === 0 && readSync(stdin, Buffer.alloc(1)) > 0) throw unreadInput(role);
    return exit;
  } finally {
    child.kill();
    for (const fd of [stdin, stdout]) if (typeof fd === 'number') closeSync(fd);
  }
}

export async function runAttempt(
  attempt: Attempt,
  folder: string,
  workers: Workers,
  options: RunOptions,
): Promise<void> {
  const { role, task, from, to } = attempt;
  const spare = join(folder, `input-${attempts++}`);
  const env = { ...TASK_VARIABLES, ...attempt.variables };
  const files = {
    folder,
    stdin: 'runs' in from ? spare : from.path,
    stdout: typeof to === 'string' ? to : undefined,
  };
  try {
    const exit = await (isOwnTask(task)
      ? workers.run(task, { ...env, ...ownVariables(attempt, spare) }, files, options)
      : runUsersTask(attempt, env, folder, spare, options));
    options.signal?.throwIfAborted();
    if (exit.code !== 0) throw taskFailure(role, exit);
  } finally {
    rmSync(spare, { force: true });
  }
}
