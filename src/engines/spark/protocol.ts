/** The messages between the client, spark/driver.py and the pipe that wraps each task. */
import type { Counters } from '../engine';
import type { Exit } from '../process';

export type Role = 'mapper' | 'combiner' | 'reducer';

/** The first line of each partition. */
export interface Origin {
  path: string;
  partition: number;
  start: number;
  /** Set when the lines do not follow, but lie up to `end` in this file, shipped or local. */
  shipped?: string;
  end?: number;
}

export interface ShippedTask {
  program: string;
  args: string[];
}

/** What the pipe finds in BLOOMSTREAM_PIPE. */
export interface Order extends ShippedTask {
  role: Role;
  /** Where Spark put the shipped files, and which of them each side file is. */
  folder: string;
  files: Record<string, string>;
}

/**
 * The last line of each task's output, behind these two bytes. Spark's pipe has no counters. These
 * travel with the rows, so that they count exactly as often as the rows do.
 */
export const REPORT_MARK = Buffer.of(0x00, 0xff);

export interface Report {
  role: Role;
  counters: Counters;
  bytesIn: number;
  peakMemoryBytes: number;
  failure?: Exit & { unread: boolean };
}

export interface SparkInput {
  path: string;
  /** Where Spark reads it, or else which shipped stretches make it up. */
  url?: string;
  origins?: Origin[];
}

export interface Request extends Partial<Record<Role, ShippedTask>> {
  /** Files to send to the executors, which have not been sent before. */
  ship: string[];
  /** The Node program; `{folder}` stands for where shipped files are. */
  node: string;
  pipe: string;
  files: Record<string, string>;
  inputs: SparkInput[];
  splitBytes: number;
  sortFields: number;
  reducers: number;
  /** The name by which later steps ask for the output, and a plain path by which to write it. */
  output: string;
  outputLink: string;
}

export type Reply = { reports: Report[] } | { error: string };

export interface Greeting {
  version: string;
  master: string;
  slots: number;
}

/** JSON that survives a JVM in an ASCII locale. */
export function asciiJson(value: unknown): string {
  const escape = (found: string): string =>
    '\\u' + found.charCodeAt(0).toString(16).padStart(4, '0');
  return JSON.stringify(value).replace(/[\x7f-\uffff]/g, escape);
}
