import { packagePath } from '../base/paths';
import type { Host } from '../host/host';

export const ENGINE_NAMES = ['local', 'hadoop', 'docker', 'spark'] as const;
export type EngineName = (typeof ENGINE_NAMES)[number];

export const ROLES = ['mapper', 'combiner', 'reducer'] as const;
export type Role = (typeof ROLES)[number];

export interface Task {
  /** A Node program on this machine. */
  program: string;
  args: string[];
}

/** Whether it is one of the product's own tasks, and not a user's program. */
export function isOwnTask({ program }: Task): boolean {
  return program.startsWith(packagePath('dist', '/'));
}

/** A file, or a folder of files, where the engine can read it. */
export interface Data {
  path: string;
  bytes: number;
}

export interface Step {
  name: string;
  inputs: Data[];
  mapper: Task;
  combiner?: Task;
  /** Without one, the mappers' lines are the output. */
  reducer?: Task;
  /** Reducers get lines in the byte order of this many fields, and all lines with one first field. */
  sortFields: number;
  /** Local files that each task finds in its folder, by the name that they have there. */
  sideFiles: Map<string, string>;
  /** What the largest task's Node process needs. */
  memoryBytes: number;
  /** What its mappers are expected to send, where that differs much from the size of its inputs. */
  shuffleBytes?: number;
  /** Its inputs are files of split descriptors, and the parts of its output must follow their order. */
  isOrdered?: boolean;
}

export type Counters = Record<string, number>;

export interface StepResult {
  output: Data;
  counters: Counters;
  shuffledBytes: number;
  /** Of the largest task. */
  peakMemoryBytes: number;
}

/** One thing that `doctor` looks at. `run` returns what it found, or throws with what to do. */
export type Check = [subject: string, run: () => string | Promise<string>];

/** Engines differ only in how one step runs and where its files live. */
export interface Engine {
  /** Copies local files or folders, whose names differ, to where steps read them. Absent if steps read local paths. */
  upload?(paths: string[]): Promise<string[]>;
  /**
   * Gives tasks random access to local files, and returns the path or URL at which they open each.
   * Undefined means that the files must travel as side files.
   */
  expose(paths: string[]): Promise<string[] | undefined> | string[] | undefined;
  run(step: Step, progress: (text: string) => void): Promise<StepResult>;
  /** Local files that together hold a step's output; undefined for one that is to be read at its URL. */
  fetch?(output: Data): Promise<string[] | undefined> | string[];
  checks(): Check[];
  /** Ends what the engine started. With `keep`, uploads and outputs stay for a later `--resume`. */
  close?(keep: boolean): Promise<void>;
}

/** How the user wants steps to be run. */
export interface EngineOptions {
  engine: EngineName;
  mappers?: number;
  reducers?: number;
  /** `name=value` settings for Hadoop or Spark. */
  settings: string[];
  /** A Node binary to send with the job. */
  shipNode?: string;
  master?: string;
  executors?: number;
  executorCores?: number;
  /** The longest that one step may take. */
  timeoutSeconds: number;
  /** Pass Hadoop's or Spark's own log on to stderr. */
  verbose?: boolean;
}

export interface EngineContext {
  options: EngineOptions;
  host: Host;
  /** A local folder of the engine's own, which outlives a run that can be resumed. */
  folder: string;
  /** A URL under which steps' outputs are to lie, each a folder of `part-*` files, when the result stays on the cluster. */
  remoteScratch?: string;
  /** The cluster's file systems that the job has used so far. */
  fileSystems?: () => Promise<string[]>;
  /** Tells this run's scratch space from others'. A resumed run has the same one. */
  id: string;
  /** Whether an earlier run had this `id`, and may have left files. */
  resumed?: boolean;
}

export function addCounters(total: Counters, more: Counters): void {
  for (const [name, amount] of Object.entries(more)) total[name] = (total[name] ?? 0) + amount;
}

/** So a local run splits as a cluster would, however small it is. */
export const FEWEST_TASKS = 2;

/** One task for every 2 MiB, up to `slots`. */
export function defaultTasks(bytes: number, slots: number): number {
  return Math.max(FEWEST_TASKS, Math.min(slots, Math.ceil(bytes / 2 ** 21)));
}

/** A step that was only printed. */
export function unrunResult(path: string): StepResult {
  return { output: { path, bytes: 0 }, counters: {}, shuffledBytes: 0, peakMemoryBytes: 0 };
}
