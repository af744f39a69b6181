import { setTimeout as sleep } from 'node:timers/promises';
import { BloomstreamError } from '../../base/errors';
import type { HadoopClient } from '../../hadoop/client';
import { resourceManagerDown } from '../../hadoop/diagnosis';
import { defines, IMPATIENT } from '../../hadoop/hdfs';

/** YARN's commands are run by their classes, since the `yarn` on PATH is often JavaScript's. */
const [NODE, APPLICATION, LOGS] = ['Node', 'Application', 'Logs'].map(
  (name) => `org.apache.hadoop.yarn.client.cli.${name}CLI`,
);
const QUERY_SECONDS = 30;
/** Logs are gathered from the workers some seconds after a job has ended. */
const LOG_WAIT_MS = 20_000;

/** The questions that are put to YARN beside a job. */
export class Yarn {
  private readonly defines: string[];

  constructor(
    private readonly client: HadoopClient,
    settings: string[],
  ) {
    this.defines = defines([...IMPATIENT, ...settings]);
  }

  /** The number of running workers; undefined if the answer was too long in coming. */
  async workers(signal: AbortSignal): Promise<number | undefined> {
    const args = [NODE, ...this.defines, '-list'];
    const { log } = await this.client.start(args, { signal, timeoutSeconds: QUERY_SECONDS }).exit;
    const text = log.join('\n');
    const total = /Total Nodes: ?(\d+)/.exec(text)?.[1];
    if (total === undefined && /Connect\w*Exception|UnknownHost|NoRouteToHost/.test(text)) {
      throw new BloomstreamError(
        resourceManagerDown(/ResourceManager at \/?(\S+)/.exec(text)?.[1]),
      );
    }
    return total === undefined ? undefined : Number(total);
  }

  async kill(application: string): Promise<void> {
    const args = [APPLICATION, 'application', ...this.defines, '-kill', application];
    await this.client.start(args, { timeoutSeconds: QUERY_SECONDS }).exit;
  }

  /** Why attempts ended, from the application master's log. The client omits the last one's. */
  async diagnostics(application: string, signal: AbortSignal): Promise<string[]> {
    const args = [LOGS, '-applicationId', application, '-log_files', 'syslog'];
    const onLine = (line: string): boolean =>
      !/Diagnostics report from|Cannot run program/.test(line);
    return (await this.client.start(args, { signal, timeoutSeconds: QUERY_SECONDS, onLine }).exit)
      .log;
  }

  /** What the tasks of a finished application wrote to stderr, each container's lines apart. */
  async taskLogs(application: string, signal: AbortSignal): Promise<string[][]> {
    const args = [LOGS, '-applicationId', application, '-log_files', 'stderr'];
    let containers: string[][] = [];
    for (
      const deadline = Date.now() + LOG_WAIT_MS;
      Date.now() < deadline;
      await sleep(1000, 0, { signal })
    ) {
      const lines: string[] = [];
      const onLine = (line: string): void => void (lines.length < 100_000 && lines.push(line));
      await this.client.start(args, { signal, timeoutSeconds: QUERY_SECONDS, onLine }).exit;
      if (lines.some((line) => /log aggregation (?:is )?not enabled/i.test(line))) break;
      containers = [...lines.join('\n').matchAll(/^LogContents:\n([^]*?)^End of LogType:stderr/gm)]
        .map(([, text]) => text.split('\n').filter(isTaskOutput))
        .filter((log) => log.length > 0);
      if (lines.includes('LogAggregationType: AGGREGATED') || containers.length > 0) break;
    }
    return containers;
  }
}

/** A container's stderr also holds the chatter of its JVM. */
function isTaskOutput(line: string): boolean {
  return !/^(?:\s*$|log4j:|SLF4J|WARNING: |INFO: |OpenJDK |Picked up |\w{3} \d\d, \d{4} |\tat )/.test(
    line,
  );
}
