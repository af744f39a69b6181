/** One task as a process. Ours read and write the engine's files themselves; a user's gets stdin and stdout. */
import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { lineChunks } from '../../base/lines';
import { openLocal, rangeReader } from '../../base/read';
import { writeFile } from '../../base/writer';
import type { FileSplit } from '../../files/splits';
import { Child, type RunOptions } from '../../host/process';
import { MERGE_VARIABLE, RANGE_VARIABLE, SPILL_VARIABLE } from '../../streaming/protocol';
import { drain, mergeRuns, type MergeConfig } from '../../streaming/shuffle/merge';
import { Spill, type SpillConfig } from '../../streaming/shuffle/spill';
import { isOwnTask, type Task } from '../engine';
import { taskFailure, unreadInput } from '../task-log';
import { taskCommand, type Variables } from '../variables';

export interface Attempt {
  role: string;
  task: Task;
  variables: Variables;
  from: FileSplit | MergeConfig;
  /** A file, or the shuffle. */
  to: string | SpillConfig;
}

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

export async function runAttempt(
  attempt: Attempt,
  folder: string,
  options: RunOptions,
): Promise<void> {
  const { role, task, from, to } = attempt;
  const isOwn = isOwnTask(task);
  const spare = join(folder, `input-${randomUUID()}`);
  // Tasks open no connection, and reading these certificates triples Node's start-up time.
  const env = {
    NODE_EXTRA_CA_CERTS: '',
    ...attempt.variables,
    ...(isOwn && ownVariables(attempt, spare)),
  };
  if (!isOwn) copyInput(from, spare);

  const stdin = openSync(isOwn && !('runs' in from) ? from.path : spare, 'r');
  const stdout = typeof to === 'string' ? openSync(to, 'w') : isOwn ? undefined : 'pipe';
  const child = new Child(taskCommand(task, env, folder), { ...options, stdin, stdout });
  try {
    const output = child.process.stdout as AsyncIterable<Buffer>;
    const [exit] = await Promise.all([
      child.exit,
      typeof to === 'string' || isOwn || spillOutput(output, to),
    ]);
    options.signal?.throwIfAborted();
    if (exit.code !== 0) throw taskFailure(role, exit);
    // The task shared this descriptor, and so its place in the file.
    if (!isOwn && readSync(stdin, Buffer.alloc(1)) > 0) throw unreadInput(role);
  } finally {
    child.kill();
    for (const fd of [stdin, stdout]) if (typeof fd === 'number') closeSync(fd);
    rmSync(spare, { force: true });
  }
}
