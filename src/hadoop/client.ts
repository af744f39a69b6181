import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { BloomstreamError, ensure } from '../base/errors';
import { packagePath } from '../base/paths';
import type { Host } from '../host/host';
import { Child, findProgram, type Command, type RunOptions } from '../host/process';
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

/** A program that is on PATH, or else in the `bin` of a home folder. */
function findInstalled(name: string, home: string | undefined): string | undefined {
  if (findProgram(name)) return name;
  const atHome = home && resolve(home, 'bin', name);
  return atHome && existsSync(atHome) ? atHome : undefined;
}

function findHadoop(): string {
  const hadoop = findInstalled('hadoop', process.env.HADOOP_HOME);
  if (hadoop) return hadoop;
  throw new BloomstreamError(
    'there is no `hadoop` on PATH or under HADOOP_HOME; set one of them, or use --engine docker for the bundled cluster',
  );
}

/** Variables with paths, spelled so that they mean the same from another folder. */
function anchoredVariables(): Record<string, string> {
  const names = ['PATH', 'JAVA_HOME', 'HADOOP_HOME', 'HADOOP_CONF_DIR', 'HADOOP_CLASSPATH'];
  return Object.fromEntries(
    names.flatMap((name) => {
      const paths = process.env[name] ? process.env[name].split(delimiter) : undefined;
      return paths ? [[name, paths.map((path) => resolve(path)).join(delimiter)]] : [];
    }),
  );
}

/** The user's own installation. */
export class InstalledClient implements HadoopClient {
  private readonly staging: Staging;

  constructor(host: Host) {
    this.staging = new Staging(host);
  }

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
    const { HADOOP_STREAMING_JAR: told, HADOOP_HOME, HADOOP_MAPRED_HOME } = process.env;
    if (told) {
      ensure(existsSync(told), `HADOOP_STREAMING_JAR is ${told}, and there is no such file`);
      return resolve(told);
    }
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
      if (jar) return resolve(folder, jar);
    }

    findHadoop();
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
