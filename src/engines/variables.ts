/** The variables that Hadoop Streaming gives a task, for the engines that stand in for it. */
import type { FileSplit } from '../files/splits';

export function taskVariables(kind: 'map' | 'reduce', partition: number): Record<string, string> {
  const task = `0_0001_${kind[0]}_${String(partition).padStart(6, '0')}`;
  return {
    mapreduce_job_id: 'job_0_0001',
    mapreduce_task_id: `task_${task}`,
    mapreduce_task_attempt_id: `attempt_${task}_0`,
    mapreduce_task_ismap: String(kind === 'map'),
    mapreduce_task_partition: String(partition),
  };
}

export function splitVariables({ path, start, end }: FileSplit): Record<string, string> {
  const values = { file: path.startsWith('/') ? `file:${path}` : path, start, length: end - start };
  return Object.fromEntries(
    Object.entries(values).flatMap(([name, value]) => [
      [`mapreduce_map_input_${name}`, String(value)],
      [`map_input_${name}`, String(value)],
    ]),
  );
}

export function parseSetting(setting: string): [name: string, value: string] {
  const equals = setting.indexOf('=');
  return [setting.slice(0, equals), setting.slice(equals + 1)];
}

/** Each job setting is a variable too. */
export function settingVariables(settings: string[]): Record<string, string> {
  return Object.fromEntries(
    settings.map(parseSetting).map(([name, value]) => [name.replace(/[^a-z\d]/gi, '_'), value]),
  );
}
