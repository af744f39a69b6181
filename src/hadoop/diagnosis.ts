/** Turns Hadoop's log into one sentence: the cause of a failure, and what to do. */
import { NO_NODE } from '../host/failures';

export function resourceManagerDown(address = ''): string {
  return `YARN's ResourceManager${address && ` at ${address}`} does not answer; start it, or check yarn.resourcemanager.address`;
}

export const NO_WORKERS = 'YARN has no running NodeManager';

/** By the Java package of their file systems. */
const CONNECTORS: Record<string, string> = {
  s3a: 'hadoop-aws',
  azure: 'hadoop-azure',
  azurebfs: 'hadoop-azure',
  gcs: 'gcs-connector',
};

/** A pattern of a log, and its explanation. In a text, `$1` stands for the pattern's first group. */
export type Cause = [RegExp, string | ((found: RegExpExecArray) => string)];

const CAUSES: Cause[] = [
  [
    /No FileSystem for scheme:? "?(s3n?)(?![\w+.-])/,
    'Hadoop knows no file system $1://; write s3a://, which hadoop-aws serves',
  ],
  [
    /No FileSystem for scheme:? "?([\w+.-]+)/,
    'Hadoop knows no file system $1://; check the spelling, or put its connector on HADOOP_CLASSPATH and set fs.$1.impl',
  ],
  [
    /Class (\S+\.fs\.(\w+)\S*FileSystem) not found/,
    ([, name, kind]) =>
      `Hadoop lacks the class ${name}; put the jars of ${CONNECTORS[kind] ?? 'that connector'} on HADOOP_CLASSPATH, here and on the workers`,
  ],
  [/Cannot run program "(?:[^"]*\/)?node": error=2\b/, NO_NODE],
  [
    /beyond (?:the ')?(physical|virtual)'? memory limit/i,
    ([, kind]) =>
      `YARN killed a container for passing its ${kind.toLowerCase()} memory limit; raise ` +
      '-D mapreduce.map.memory.mb and -D mapreduce.reduce.memory.mb (in uber mode, -D yarn.app.mapreduce.am.resource.mb)',
  ],
  [
    /capability required is more than the supported max|Invalid resource request/,
    'a task needs a larger container than YARN allows; raise yarn.scheduler.maximum-allocation-mb, or raise p',
  ],
  [
    /in safe mode/,
    'HDFS is in safe mode and takes no writes; wait for its DataNodes, or run `hdfs dfsadmin -safemode leave`',
  ],
  [
    /Permission denied: user=([^,]+), access=\w+, inode="([^"]*)"/,
    'HDFS does not let $1 use $2; ask for access, or pass -D bloomstream.scratch=FOLDER',
  ],
  [
    /could only be (?:written|replicated) to 0/,
    'no DataNode can take data; start the DataNodes, or free their disks',
  ],
  [/quota of (\S+) is exceeded/, 'the HDFS quota of $1 is used up; free some space'],
  [/unknown queue: (\S+)/i, 'YARN has no queue $1; name one with -D mapreduce.job.queuename'],
  [/Input path does not exist: (.*)/, '$1 does not exist; check the path, or run without --resume'],
  [
    /Unexpected end of input stream|not a gzip file|crc error|unexpected end of stream/i,
    'an input is a truncated or damaged archive; fetch it again',
  ],
  [
    /GSSException|Kerberos|Client cannot authenticate/,
    'the cluster wants a Kerberos ticket; run kinit',
  ],
  [
    /JAVA_HOME|java: (?:command )?not found/,
    'Hadoop finds no Java; install a JRE and set JAVA_HOME',
  ],
  [
    /Call From \S+ to (\S+) failed on|UnknownHostException: (?:Invalid host name.*destination host is: "?)?([\w.-]+)|No Route to Host from +\S+ to (\S+)/,
    'the NameNode at $1$2$3 does not answer; start HDFS, or check fs.defaultFS',
  ],
];

export function knownCause(log: string[], causes = CAUSES): string | undefined {
  const text = log.join('\n');
  for (const [pattern, cause] of causes) {
    const found = pattern.exec(text);
    if (found && typeof cause !== 'string') return cause(found);
    if (found) return String(cause).replace(/\$(\d)/g, (_, group: number) => found[group] ?? '');
  }
  return undefined;
}

/** Why a request to the file server failed: its causes or, if the server ended, its log. */
export function fileFailure(path: string, lines: string[]): string {
  const [, message] = /^(?:\w+\.)+\w+: (.+)/.exec(lines[0] ?? '') ?? [];
  return knownCause(lines) ?? `${path}: ${message?.slice(0, 300) ?? lastErrorLine(lines)}`;
}

/** The most telling line of a log that matches no known cause: never a frame of a stack trace. */
export function lastErrorLine(log: string[]): string {
  const lines = log
    .map((line) => line.trim())
    .filter((line) => line !== '' && !/^(?:at |\.\.\. )/.test(line));
  const line = lines.findLast(
    (each) =>
      /Exception|Error|ERROR|failed/.test(each) &&
      !/Streaming Command Failed|Job not successful/.test(each),
  );
  return (line ?? lines.at(-1) ?? 'it gave no reason')
    .replace(/^[\d/:, -]+ (?:INFO|WARN|ERROR) \S+ /, '')
    .slice(0, 300);
}
