/** The variables that Hadoop Streaming gives a task, for the engines that stand in for it. */
import type { FileSplit } from '../files/splits';
import { nodeFlags } from '../host/address-space';
import type { Command } from '../host/process';
import { encodeArgument } from '../streaming/arguments';
import type { Task } from './engine';

export type Variables = Record<string, string>;

export function taskVariables(kind: 'map' | 'reduce', partition: number): Variables {
  const task = `0_0001_${kind[0]}_${String(partition).padStart(6, '0')}`;
  return {
    mapreduce_job_id: 'job_0_0001',
    mapreduce_task_id: `task_${task}`,
    mapreduce_task_attempt_id: `attempt_${task}_0`,
    mapreduce_task_ismap: String(kind === 'map'),
    mapreduce_task_partition: String(partition),
  };
}

/** Each has an older name too, without `mapreduce_`. */
export function splitVariables({ path, start, end }: FileSplit): Variables {
  const values = { file: path.startsWith('/') ? `file:${path}` : path, start, length: end - start };
  const variables: Variables = {};
  for (const [name, value] of Object.entries(values))
    variables[`mapreduce_map_input_${name}`] = variables[`map_input_${name}`] = String(value);
  return variables;
}

export function parseSetting(setting: string): [name: string, value: string] {
  const equals = setting.indexOf('=');
  return [setting.slice(0, equals), setting.slice(equals + 1)];
}

/** Each job setting is a variable too. */
export function settingVariables(settings: string[]): Variables {
  return Object.fromEntries(
    settings.map(parseSetting).map(([name, value]) => [name.replace(/[^a-z\d]/gi, '_'), value]),
  );
}

export function taskCommand({ program, args }: Task, env: Variables, cwd?: string): Command {
  return {
    program: process.execPath,
    args: [...nodeFlags(), program, ...args.map(encodeArgument)],
    env,
    cwd,
  };
}
