/** The messages between the client, spark/driver.py and the pipe that wraps each task. */
import type { Exit } from '../../host/process';
import type { Counters, Role } from '../engine';

/** The first line of each partition. */
export interface PartitionHeader {
  path: string;
  partition: number;
  start: number;
  /** Set when the lines do not follow, but lie up to `end` in this file, shipped or local. */
  shipped?: string;
  end?: number;
  /** The lines themselves, in Latin-1, if they are few. */
  text?: string;
}

export interface ShippedTask {
  program: string;
  args: string[];
  /** One of ours, which can read its own byte range of a file. */
  isOwn: boolean;
}

/** What the pipe finds in BLOOMSTREAM_PIPE. */
export interface PipeConfig
  extends ShippedTask, Pick<Launch, 'reportMark'>, Pick<RunRequest, 'partsFolder'> {
  role: Role;
  /** Where Spark put the shipped files, and which of them each side file is. */
  folder: string;
  files: Record<string, string>;
  opensUrls: boolean;
}

/** The driver's first argument. */
export interface Launch {
  /**
   * The prefix, in Latin-1, of each task's last line, which holds its `Report`. Spark's pipe has no
   * counters. Reports travel with the rows, so a retried task cannot count twice.
   */
  reportMark: string;
  /** The cluster's file systems that tasks may open. */
  fileSystems: string[];
  /** An earlier application of the chain has reached it, so the site's patience holds from the start. */
  masterHasAnswered?: boolean;
  /** For a standalone master, which is asked for cores instead. */
  executors?: number;
  /** For a local master that the user has not named. */
  threads?: number;
  /** What an executor needs beside its JVM, for each task that it runs at once. */
  memoryOverheadPerTaskMb?: number;
  /** How long a driver whose client is gone may take to save the outputs that it holds. */
  rescueSeconds: number;
}

export interface Report {
  role: Role;
  counters: Counters;
  bytesIn: number;
  peakMemoryBytes: number;
}

/** A task that fails says so in place of a report, after a `!`, and the driver makes that Spark's error. */
export interface Failure extends Exit {
  role: Role;
}

/** Stands on both sides of a `Failure` in the text of that error. */
export const FAILURE = 'bloomstream-failure';

/** A step's output. */
export interface Output {
  /** The name by which later steps ask for it. */
  path: string;
  /** The folder of parts that executors write. Without one, they only cache it. */
  url?: string;
  /** A plain path by which the driver writes it on this machine, when a cached one is fetched. */
  file: string;
}

export interface RunRequest extends Partial<Record<Role, ShippedTask>> {
  /** Files to send to the executors, which have not been sent before. */
  ship: string[];
  /** The Node program; `{folder}` stands for where shipped files are. */
  node: string;
  pipe: string;
  files: Record<string, string>;
  /** Tasks then get the executor's Java, and the application's Hadoop settings as job.xml. */
  opensUrls: boolean;
  /** What Spark reads, from its cache or else from `url`. */
  inputs: { path: string; url?: string }[];
  /** Partitions whose lines Spark does not read. */
  origins: PartitionHeader[];
  splitBytes: number;
  sortFields: number;
  reducers: number;
  output: Output;
  /** A folder of this machine, in which the tasks write the output themselves. */
  partsFolder?: string;
}

export interface Description {
  version: string;
  master: string;
  /** Tasks that can run at once, on the executors that have come or were asked for. */
  slots: number;
}

/**
 * Each request with its reply, which may also be `{error}`. The last request is `discard`, which has
 * none. If the socket ends without it, the driver fetches the outputs that were only cached.
 */
export interface Verbs {
  describe: [object, Description];
  run: [RunRequest, { reports: Report[]; bytes: number }];
  fetch: [Output, object];
}

/** JSON that survives a JVM in an ASCII locale. */
export function asciiJson(value: unknown): string {
  const escape = (found: string): string =>
    '\\u' + found.charCodeAt(0).toString(16).padStart(4, '0');
  return JSON.stringify(value).replace(/[\x7f-\uffff]/g, escape);
}
