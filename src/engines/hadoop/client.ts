import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { BloomstreamError } from '../../base/errors';
import type { Host } from '../host';
import { Child, findProgram, type Command, type RunOptions } from '../process';
import { Staging } from '../staging';

export type Tool = 'hadoop' | 'yarn';

/** The place where Hadoop's commands run: this machine, or a container. */
export interface HadoopClient {
  /** The command as a person would type it. */
  command(tool: Tool, args: string[]): Command;
  start(tool: Tool, args: string[], options: RunOptions): Child;
  streamingJar(): string;
  /** Puts local files in a new folder where the commands see them, under the given names. */
  stage(files: Map<string, string>): Promise<string>;
  /** Removes what was staged. */
  close(): Promise<void>;
}

/** Progress, counters and causes are read from the log, so it must be on. */
export const LOGGING = { HADOOP_ROOT_LOGGER: 'INFO,console' };

/** Where distributions keep the jar, from their home. */
const JAR_FOLDERS = [
  'share/hadoop/tools/lib',
  'libexec/share/hadoop/tools/lib',
  '../hadoop-mapreduce',
  '.',
];
const SYSTEM_JAR_FOLDERS = [
  '/usr/lib/hadoop-mapreduce',
  '/usr/lib/hadoop',
  '/usr/hdp/current/hadoop-mapreduce-client',
];

function findTool(tool: Tool): string {
  const home = process.env.HADOOP_HOME;
  const atHome = home && join(home, 'bin', tool);
  if (findProgram(tool)) return tool;
  if (atHome && existsSync(atHome)) return atHome;
  throw new BloomstreamError(
    `there is no \`${tool}\` on PATH or under HADOOP_HOME; set one of them, or use --engine docker for the bundled cluster`,
  );
}

/** The user's own installation. */
export class InstalledClient implements HadoopClient {
  private readonly staging: Staging;

  constructor(private readonly host: Host) {
    this.staging = new Staging(host);
  }

  command(tool: Tool, args: string[]): Command {
    // A dry run is often meant for another machine, so this one need have no Hadoop.
    const installed = !this.host.dryRun || process.env.HADOOP_HOME !== undefined;
    return { program: installed ? findTool(tool) : tool, args };
  }

  start(tool: Tool, args: string[], options: RunOptions): Child {
    return new Child({ ...this.command(tool, args), env: LOGGING }, options);
  }

  streamingJar(): string {
    const { HADOOP_STREAMING_JAR: told, HADOOP_HOME, HADOOP_MAPRED_HOME } = process.env;
    if (told && !existsSync(told) && !this.host.dryRun) {
      throw new BloomstreamError(`HADOOP_STREAMING_JAR is ${told}, and there is no such file`);
    }
    if (told) return told;
    const program = findProgram('hadoop');
    const homes = [
      HADOOP_HOME,
      HADOOP_MAPRED_HOME,
      program && dirname(dirname(realpathSync(program))),
    ];
    const folders = homes.flatMap((home) =>
      home ? JAR_FOLDERS.map((folder) => join(home, folder)) : [],
    );
    for (const folder of [...folders, ...SYSTEM_JAR_FOLDERS].filter((each) => existsSync(each))) {
      const jar = readdirSync(folder).find((name) =>
        /^hadoop-streaming(?!.*(?:sources|tests)).*\.jar$/.test(name),
      );
      if (jar) return join(folder, jar);
    }
    if (this.host.dryRun) return 'hadoop-streaming.jar';
    findTool('hadoop');
    throw new BloomstreamError(
      'hadoop-streaming.jar is not in the Hadoop installation; set HADOOP_STREAMING_JAR to its path',
    );
  }

  stage(files: Map<string, string>): Promise<string> {
    return Promise.resolve(this.staging.add(files));
  }

  close(): Promise<void> {
    return Promise.resolve(this.staging.remove());
  }
}
