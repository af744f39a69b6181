/** One task, as a line of JSON on a worker's descriptor 3. */
export interface TaskRequest {
  program: string;
  args: string[];
  env: NodeJS.ProcessEnv;
  folder: string;
  stdin: string;
  stdout?: string;
}

/** On its stderr, after all of a task's own lines: the task has succeeded, and the worker takes another. */
export const IDLE_LINE = 'reporter:worker:idle';
