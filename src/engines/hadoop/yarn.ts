import { setTimeout as sleep } from 'node:timers/promises';
import { BloomstreamError } from '../../base/errors';
import type { HadoopClient } from '../../hadoop/client';
import { resourceManagerDown } from '../../hadoop/diagnosis';
import { defines, IMPATIENT } from '../../hadoop/hdfs';
import type { Exit, RunOptions } from '../../host/process';

/** YARN's commands are run by their classes, since the `yarn` on PATH is often JavaScript's. */
const [NODE, APPLICATION, LOGS] = ['Node', 'Application', 'Logs'].map(
  (name) => `org.apache.hadoop.yarn.client.cli.${name}CLI`,
);
const JOB = 'org.apache.hadoop.mapred.JobClient';
const QUERY_SECONDS = 30;
/** Logs are gathered from the workers some seconds after a job has ended. */
const LOG_WAIT_MS = 20_000;

/** The lines of a container's stderr that are its JVM's, and not the task's. */
const JVM_NOISE =
  /^(?:\s*$|log4j:|SLF4J|WARNING: |INFO: |OpenJDK |Picked up |\w{3} \d\d, \d{4} |\tat )/;

/** Queries YARN about its workers and applications. */
export class Yarn {
  private readonly defines = defines([...IMPATIENT, ...this.settings]);

  constructor(
    private readonly client: HadoopClient,
    private readonly settings: string[],
  ) {}

  private async query(
    args: string[],
    signal?: AbortSignal,
    onLine?: RunOptions['onLine'],
  ): Promise<string[]> {
    return (await this.client.start(args, { signal, timeoutSeconds: QUERY_SECONDS, onLine }).exit)
      .log;
  }

  /** The number of running workers; undefined if the answer was too long in coming. */
  async workers(signal: AbortSignal): Promise<number | undefined> {
    const text = (await this.query([NODE, ...this.defines, '-list'], signal)).join('\n');
    const total = /Total Nodes: ?(\d+)/.exec(text)?.[1];
    if (total !== undefined) return Number(total);
    if (!/Connect\w*Exception|UnknownHost|NoRouteToHost/.test(text)) return undefined;
    throw new BloomstreamError(resourceManagerDown(/ResourceManager at \/?(\S+)/.exec(text)?.[1]));
  }

  /** The application that has this tag, if YARN answers and knows of one. With a `limit`, the site's patience holds. */
  async find(tag: string, limit?: RunOptions): Promise<string | undefined> {
    const list = ['-list', '-appStates', 'ALL', '-appTags', tag];
    const lines = limit
      ? (
          await this.client.start(
            [APPLICATION, 'application', ...defines(this.settings), ...list],
            limit,
          ).exit
        ).log
      : await this.query([APPLICATION, 'application', ...this.defines, ...list]);
    return /^\s*(application_\d+_\d+)\s/m.exec(lines.join('\n'))?.[1];
  }

  /** MapReduce's account of a job, with its state and its counters. It waits as long as the site's settings say. */
  async status(application: string, options: RunOptions): Promise<Exit> {
    const job = application.replace('application', 'job');
    return this.client.start([JOB, ...defines(this.settings), '-status', job], options).exit;
  }

  async kill(application: string): Promise<void> {
    await this.query([APPLICATION, 'application', ...this.defines, '-kill', application]);
  }

  /** Why attempts ended, from the application master's log. The client omits the last one's. */
  diagnostics(application: string, signal: AbortSignal): Promise<string[]> {
    const args = [LOGS, '-applicationId', application, '-log_files', 'syslog'];
    return this.query(
      args,
      signal,
      (line) => !/Diagnostics report from|Cannot run program/.test(line),
    );
  }

  /** What the tasks of a finished application wrote to stderr, each container's lines apart. */
  async taskLogs(application: string, signal: AbortSignal): Promise<string[][]> {
    const args = [LOGS, '-applicationId', application, '-log_files', 'stderr'];
    let containers: string[][] = [];
    const deadline = Date.now() + LOG_WAIT_MS;
    for (; Date.now() < deadline; await sleep(1000, 0, { signal })) {
      const lines: string[] = [];
      await this.query(args, signal, (line) => void (lines.length < 100_000 && lines.push(line)));
      if (lines.some((line) => /log aggregation (?:is )?not enabled/i.test(line))) break;
      containers = [...lines.join('\n').matchAll(/^LogContents:\n([^]*?)^End of LogType:stderr/gm)]
        .map(([, text]) => text.split('\n').filter((line) => !JVM_NOISE.test(line)))
        .filter((log) => log.length > 0);
      if (lines.includes('LogAggregationType: AGGREGATED') || containers.length > 0) break;
    }
    return containers;
  }
}
