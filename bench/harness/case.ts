// What a case is made of, and what it yields.

export interface Settings {
  scale: number;
  /** Overrides every case's own number of runs. */
  runs: number | undefined;
  /** The folder of another built checkout. Our commands then race its, and no peer runs. */
  against?: string;
}

export interface Context extends Settings {
  /** An empty folder, removed when the case ends. */
  scratch: string;
}

/** What a run can report besides its time and memory. */
export interface Figures {
  taskBytes?: number;
  shuffledBytes?: number;
  errorRate?: number;
  bitsPerKey?: number;
  filterBytes?: number;
  addNanos?: number;
  lookupNanos?: number;
}

export interface Run {
  /** The run's own working folder. */
  folder: string;
  /** The file that took its standard output. */
  stdout: string;
}

/** Throws if the run's answer is wrong, and otherwise returns the figures that it holds. */
export type Check = (run: Run) => Figures;

export interface Contestant {
  name: string;
  /** A function may compile the program first; if it cannot, only this contestant fails. */
  command: string[] | (() => Promise<string[]>);
  check: Check;
  env?: Record<string, string>;
  stdin?: string;
  /** Fewer runs than its rivals get, for one that is slow. */
  runs?: number;
  /** Exit status 1 with this on stderr is a refusal, not a failure. */
  refusal?: RegExp;
}

export interface Entry {
  name: string;
  status: 'ok' | 'refused' | 'failed';
  reason?: string;
  seconds: number[];
  peakBytes: number;
  figures: Figures;
}

export interface Target {
  label: string;
  /** Null when a contestant that it depends on did not finish. */
  value: number | null;
  bound: 'at least' | 'at most' | 'over' | 'under';
  limit: number;
  unit: 'times as fast' | 'times the time' | 'times' | 'MB' | 'bytes' | '%' | 'p' | 'bits a key';
  /** Whether it compares our speed with another system's. */
  againstPeer: boolean;
}

export interface Outcome {
  /** The data and settings, in a sentence or two. */
  workload: string;
  entries: Entry[];
  targets: Target[];
}

export interface Case {
  name: string;
  title: string;
  /** The case runs inside scripts/with-SERVICE.sh. */
  service?: 'hadoop' | 'spark';
  /** Says why the case cannot run here, if it cannot. */
  skip?: () => string | undefined;
  run: (context: Context) => Promise<Outcome>;
}

export interface Result extends Outcome {
  name: string;
  title: string;
  date: string;
  scale: number;
  hardware: string;
  versions: Record<string, string>;
}
