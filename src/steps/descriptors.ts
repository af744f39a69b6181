/** Gives splits to the tasks that read them themselves. */
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { MIB } from '../base/limits';
import { roundUp, sum } from '../base/units';
import { defaultTasks, type Data } from '../engines/engine';
import type { SizedSplit } from '../files/splits';
import type { Host } from '../host/host';
import { descriptorLine, type Descriptor } from '../streaming/descriptors';

/** A task is given about this much of a large table, so that a failed one costs little. */
export const TASK_BYTES = 256 * MIB;

export function taskCountFor(bytes: number, mappers?: number): number {
  return mappers ?? roundUp(bytes / TASK_BYTES, defaultTasks(bytes, availableParallelism()));
}

/**
 * Shares splits among so many tasks, in order and about evenly, and writes each task's descriptors as a
 * file in `folder`. Returns the files' names, each with the work in it.
 */
export function writeDescriptors(
  host: Host,
  folder: string,
  splits: (Descriptor & SizedSplit)[],
  tasks: number,
): Data[] {
  const total = sum(splits.map(({ bytes }) => bytes));
  const shares = new Map<number, { descriptors: Descriptor[]; bytes: number }>();
  let before = 0;
  for (const { bytes, ...split } of splits) {
    const task = Math.min(tasks - 1, Math.floor(((before + bytes / 2) * tasks) / (total || 1)));
    const share = shares.get(task) ?? { descriptors: [], bytes: 0 };
    const last = share.descriptors.at(-1);
    if (last?.id === split.id && last.end === split.start) last.end = split.end;
    else share.descriptors.push(split);
    share.bytes += bytes;
    before += bytes;
    shares.set(task, share);
  }
  const texts = [...shares.values()].map(({ descriptors }) =>
    descriptors.map(descriptorLine).join('\n'),
  );
  // Hadoop numbers its tasks by their inputs' sizes, so files of one length keep the splits' order.
  const longest = texts.reduce((most, { length }) => Math.max(most, length), 0);
  host.remove(folder);
  host.mkdir(folder);
  return [...shares.values()].map(({ bytes }, task) => {
    host.write(join(folder, `task-${task}`), texts[task].padEnd(longest).split('\n'));
    return { path: `task-${task}`, bytes };
  });
}
