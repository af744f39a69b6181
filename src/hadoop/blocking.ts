/** Blocking reads of a Hadoop URL, through one file server for the whole process. */
import { execFileSync, spawn } from 'node:child_process';
import { closeSync, existsSync, mkdtempSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { BloomstreamError } from '../base/errors';
import { MIB } from '../base/limits';
import {
  descriptorReader,
  descriptorReaderAt,
  rangeReader,
  readFully,
  type Read,
  type ReadAt,
} from '../base/read';
import {
  ANSWER_HEAD_BYTES,
  decodeAnswerHead,
  encodeRequest,
  onOwnChannel,
  SERVER_CLASS,
  SERVER_JAR,
  SERVER_VARIABLE,
  UNREADABLE,
} from './protocol';

const MOST_BYTES = 4 * MIB;
const LOG_BYTES = 65536;
/** It shares a container with the task, so it reserves little. */
const JVM_OPTIONS = [
  ...['-Xmx128m', '-Xss512k', '-XX:CompressedClassSpaceSize=48m', '-XX:ReservedCodeCacheSize=32m'],
  ...['-XX:+UseSerialGC', '-XX:TieredStopAtLevel=1', '-XX:-UsePerfData'],
];
/** Where YARN leaves a job's settings for its tasks. */
const JOB_SETTINGS = 'job.xml';

/** On a worker, the Java and the class path are those of the container or the executor. */
function serverWords(): string[] {
  const { env } = process;
  if (env[SERVER_VARIABLE]) return JSON.parse(env[SERVER_VARIABLE]) as string[];
  const sparkJars = env.SPARK_HOME && join(env.SPARK_HOME, 'jars', '*');
  const inherited = [env.CLASSPATH, sparkJars, env.HADOOP_CONF_DIR];
  const path = [env.BLOOMSTREAM_CLASSPATH || inherited, SERVER_JAR].flat();
  return onOwnChannel([
    env.JAVA_HOME ? join(env.JAVA_HOME, 'bin', 'java') : 'java',
    ...JVM_OPTIONS,
    // Hadoop passes each of a job's settings on as a variable.
    ...(env.mapreduce_map_java_opts?.match(/(?<!\S)-D\S+/g) ?? []),
    ...(JSON.parse(env.BLOOMSTREAM_JAVA_PROPERTIES ?? '[]') as string[]),
    ...['-cp', path.filter(Boolean).join(delimiter), SERVER_CLASS],
    ...(existsSync(JOB_SETTINGS) ? [JOB_SETTINGS] : []),
  ]);
}

/** Node's own pipes to a child are non-blocking, so this makes a blocking one with `mkfifo`. */
function makePipe(path: string): [reading: number, writing: number] {
  execFileSync('mkfifo', [path], { timeout: 30_000 });
  const both = openSync(path, 'r+');
  const ends: [number, number] = [openSync(path, 'r'), openSync(path, 'w')];
  closeSync(both);
  return ends;
}

/** The server ends when this process does, since its stdin closes. */
class Connection {
  private readonly requests: number;
  private readonly answers: Read;
  private readonly log: number;
  private readonly head = Buffer.alloc(ANSWER_HEAD_BYTES);

  constructor() {
    const folder = mkdtempSync(join(tmpdir(), 'bloomstream-'));
    try {
      const [stdin, requests] = makePipe(join(folder, 'requests'));
      const [answers, stdout] = makePipe(join(folder, 'answers'));
      this.log = openSync(join(folder, 'log'), 'w+');
      const [program, ...args] = serverWords();
      spawn(program, args, { stdio: [stdin, stdout, this.log] })
        .on('error', () => {})
        .unref();
      [stdin, stdout].forEach((fd) => closeSync(fd));
      this.requests = requests;
      this.answers = descriptorReader(answers);
    } finally {
      rmSync(folder, { recursive: true });
    }
  }

  /** Fills `target` from `start` on, as far as the file goes. */
  read(url: string, start: number, target: Uint8Array): number {
    const failure = (cause: string): Error =>
      new BloomstreamError(`${UNREADABLE} ${url}: ${cause.split('\n')[0]}`);
    const take = <T extends Uint8Array>(into: T): T => {
      if (readFully(this.answers, into).length < into.length) throw failure(this.lastLogLine());
      return into;
    };
    try {
      writeFileSync(this.requests, encodeRequest(0, ['read', url, start, target.length]));
    } catch {
      throw failure(this.lastLogLine());
    }
    const { failed, length } = decodeAnswerHead(take(this.head));
    if (failed) throw failure(take(Buffer.alloc(length)).toString());
    return take(target.subarray(0, length)).length;
  }

  private lastLogLine(): string {
    const log = readFully(rangeReader(descriptorReaderAt(this.log)), Buffer.alloc(LOG_BYTES));
    const last = String(log)
      .split('\n')
      .findLast((line) => /^\S/.test(line));
    return `its Java ended${last ? ` with "${last}"` : ''}`;
  }
}

let connection: Connection | undefined;

export function remoteReader(url: string): ReadAt {
  const readSome: ReadAt = (target, position) =>
    (connection ??= new Connection()).read(url, position, target.subarray(0, MOST_BYTES));
  return (target, position) => readFully(rangeReader(readSome, position), target).length;
}
