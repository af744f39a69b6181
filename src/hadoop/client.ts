import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { BloomstreamError, ensure, fail } from '../base/errors';
import { packagePath } from '../base/paths';
import type { Host } from '../host/host';
import { Child, findInstalled, findProgram, type Command, type RunOptions } from '../host/process';
import { Staging } from '../host/staging';
import { onOwnChannel, SERVER_CLASS, SERVER_JAR } from './protocol';

/** The place where Hadoop's commands run: this machine, or a container. */
export interface HadoopClient {
  /** `hadoop` with these arguments, as a person would type it. */
  command(args: string[]): Command;
  /** `folder` is one that `stage` gave, for the command to run in. */
  start(args: string[], options: RunOptions, folder?: string): Child;
  /** The words that start java/FileServer.java there. */
  fileServer(settings: string[]): string[];
  streamingJar(): string;
  /** Puts local files in a new folder where the commands see them, under the given names. */
  stage(files: Map<string, string>): Promise<string> | string;
  /** Removes what was staged. */
  close(): Promise<void> | void;
}

/** Progress, counters and causes are read from the log, so it must be on. */
export const LOGGING = { HADOOP_ROOT_LOGGER: 'INFO,console' };

const STREAMING_JAR = /^hadoop-streaming(?!.*(?:sources|tests)).*\.jar$/;
/** Where distributions keep the jar, relative to their home. */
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

function findHadoop(): string {
  return (
    findInstalled('hadoop', process.env.HADOOP_HOME) ??
    fail(
      'there is no `hadoop` on PATH or under HADOOP_HOME; set one of them, or use --engine docker for the bundled cluster',
    )
  );
}

/** The variables that hold paths, made absolute so that they work from another folder. */
function anchoredVariables(): Record<string, string> {
  const variables: Record<string, string> = {};
  for (const name of ['PATH', 'JAVA_HOME', 'HADOOP_HOME', 'HADOOP_CONF_DIR', 'HADOOP_CLASSPATH']) {
    const paths = process.env[name]?.split(delimiter).map((path) => resolve(path));
    if (process.env[name] && paths) variables[name] = paths.join(delimiter);
  }
  return variables;
}

/** The user's own installation. */
export class InstalledClient implements HadoopClient {
  private readonly staging = new Staging(this.host);

  constructor(private readonly host: Host) {}

  command(args: string[]): Command {
    return { program: findHadoop(), args };
  }

  start(args: string[], options: RunOptions, cwd?: string): Child {
    const env = { ...anchoredVariables(), ...LOGGING };
    return new Child({ ...this.command(args), env, cwd }, options);
  }

  fileServer(settings: string[]): string[] {
    const jar = packagePath('java', SERVER_JAR);
    const start = ['env', ...Object.entries(anchoredVariables()).map((each) => each.join('='))];
    // Spark carries Hadoop's client too, and serves where there is no other.
    const { HADOOP_HOME, SPARK_HOME, SPARK_DIST_CLASSPATH } = process.env;
    const spark = !findInstalled('hadoop', HADOOP_HOME) && findInstalled('spark-class', SPARK_HOME);
    const path = [jar, SPARK_DIST_CLASSPATH].filter(Boolean).join(delimiter);
    const runner = spark ? [`SPARK_DIST_CLASSPATH=${path}`, spark] : [findHadoop(), 'jar', jar];
    return onOwnChannel([...start, ...runner, SERVER_CLASS, ...settings]);
  }

  streamingJar(): string {
    const { HADOOP_STREAMING_JAR: named, HADOOP_HOME, HADOOP_MAPRED_HOME } = process.env;
    if (named) {
      ensure(existsSync(named), `HADOOP_STREAMING_JAR is ${named}, and there is no such file`);
      return resolve(named);
    }
    const program = findProgram('hadoop');
    const beside = program && dirname(dirname(realpathSync(program)));
    const homes = [HADOOP_HOME, HADOOP_MAPRED_HOME, beside].flatMap((home) => home || []);
    const folders = homes.flatMap((home) => JAR_FOLDERS.map((folder) => join(home, folder)));
    for (const folder of [...folders, ...SYSTEM_JAR_FOLDERS].filter((each) => existsSync(each))) {
      const jar = readdirSync(folder).find((name) => STREAMING_JAR.test(name));
      if (jar) return resolve(folder, jar);
    }

    findHadoop();
    throw new BloomstreamError(
      'hadoop-streaming.jar is not in the Hadoop installation; set HADOOP_STREAMING_JAR to its path',
    );
  }

  stage(files: Map<string, string>): string {
    return this.staging.add(files);
  }

  close(): void {
    this.staging.remove();
  }
}
