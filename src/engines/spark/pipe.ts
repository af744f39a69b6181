/** Runs one task on one Spark partition, and gives it what Spark's pipe does not: variables, side files and counters. */
import { createReadStream, mkdtempSync, openSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { LF } from '../../base/ascii';
import { failOnDeadlock } from '../../base/interrupt';
import { MIB } from '../../base/limits';
import { descriptorReader } from '../../base/read';
import { stdout } from '../../base/writer';
import { partName } from '../../files/file-system';
import { SMALL_ADDRESS_SPACE } from '../../host/address-space';
import { Child } from '../../host/process';
import { RANGE_VARIABLE } from '../../streaming/protocol';
import { TaskReports } from '../task-log';
import { splitVariables, taskCommand, taskVariables } from '../variables';
import { javaVariables } from './executor';
import {
  asciiJson,
  FAILURE,
  type Failure,
  type PartitionHeader,
  type PipeConfig,
  type Report,
} from './protocol';

const config = JSON.parse(process.env.BLOOMSTREAM_PIPE ?? '') as PipeConfig;
const REPORT_MARK = Buffer.from(config.reportMark, 'latin1');
const read = descriptorReader(0);
/** Read from stdin, and not yet used. */
let ahead = Buffer.alloc(0);

function readMore(): boolean {
  const more = Buffer.allocUnsafe(65536);
  const count = read(more);
  ahead = Buffer.concat([ahead, more.subarray(0, count)]);
  return count > 0;
}

function takeLine(): Buffer | undefined {
  while (!ahead.includes(LF)) if (!readMore()) return undefined;
  const line = ahead.subarray(0, ahead.indexOf(LF) + 1);
  ahead = ahead.subarray(line.length);
  return line;
}

/** Reports of earlier tasks stand first in a sorted partition. Returns whether rows follow them. */
function passReports(): boolean {
  for (;;) {
    while (ahead.length < REPORT_MARK.length && readMore());
    const report = REPORT_MARK.equals(ahead.subarray(0, REPORT_MARK.length)) && takeLine();
    if (!report) break;
    stdout.bytes(report);
  }
  stdout.flush();
  return ahead.length > 0;
}

async function* restOfStdin(): AsyncGenerator<Buffer> {
  yield ahead;
  yield* createReadStream('', { fd: 0, highWaterMark: MIB }) as AsyncIterable<Buffer>;
}

function linesOf({
  text,
  shipped,
  start,
  end = start,
}: PartitionHeader): AsyncIterable<Buffer> | Buffer[] {
  if (text !== undefined) return [Buffer.from(text, 'latin1')];
  if (shipped === undefined) return restOfStdin();
  const range = { start, end: end - 1, highWaterMark: MIB };
  return createReadStream(resolve(config.folder, shipped), range);
}

/** Of a failed task's stderr, so many lines from each end go into Spark's error. */
const LOG_LINES = 30;

async function runTask(origin: PartitionHeader, folder: string): Promise<Report | Failure> {
  const { role, program, args } = config;
  const { path, start, end = start, shipped } = origin;
  const readsItself = config.isOwn && shipped !== undefined;
  const env = {
    ...(config.opensUrls && javaVariables()),
    ...taskVariables(role === 'reducer' ? 'reduce' : 'map', origin.partition),
    ...(role === 'mapper' && splitVariables({ path, start, end })),
    ...(readsItself && { [RANGE_VARIABLE]: `${start}-${end}` }),
  };
  const part = config.partsFolder && join(config.partsFolder, partName(origin.partition));
  // Another attempt may be writing the same part.
  const draft = part && join(dirname(part), `.${basename(part)}-${process.pid}`);
  const reports = new TaskReports();
  const command = taskCommand({ program: resolve(config.folder, program), args }, env, folder);
  command.args.unshift(SMALL_ADDRESS_SPACE);
  const child = new Child(command, {
    stdin: readsItself ? openSync(resolve(config.folder, shipped), 'r') : 'pipe',
    stdout: draft ? openSync(draft, 'w') : 1,
    // The client limits the step as a whole.
    timeoutSeconds: Infinity,
    onLine: (line) => reports.take(line),
  });
  process.on('SIGTERM', () => child.kill());

  let [bytesIn, unread] = [0, false];
  async function* rows(): AsyncGenerator<Buffer> {
    for await (const chunk of linesOf(origin)) {
      bytesIn += chunk.length;
      yield chunk;
    }
  }
  if (child.process.stdin) await pipeline(rows(), child.process.stdin).catch(() => (unread = true));
  const exit = await child.exit;
  const { counters, peakMemoryBytes } = reports;
  if (exit.code === 0 && !unread) {
    if (draft) renameSync(draft, part);
    return { role, counters, bytesIn, peakMemoryBytes };
  }
  const log = exit.log.filter((_, i) => i < LOG_LINES || i >= exit.log.length - LOG_LINES);
  return { ...exit, role, log: log.map((line) => line.slice(0, 2000)) };
}

async function main(): Promise<void> {
  const first = takeLine();
  if (!first) return;
  const origin = JSON.parse(first.toString()) as PartitionHeader;
  if ((origin.shipped ?? origin.text) === undefined && !passReports()) return;

  const folder = mkdtempSync(join(tmpdir(), 'bloomstream-task-'));
  try {
    for (const [name, file] of Object.entries(config.files))
      symlinkSync(resolve(config.folder, file), join(folder, name));
    const report = await runTask(origin, folder);
    const hasFailed = 'log' in report;
    // A task that failed may have stopped in the middle of a line.
    if (hasFailed) stdout.line('');
    stdout.bytes(REPORT_MARK);
    // The tab ends the shuffle's key, so that a task's report goes to the same reducer on every try.
    stdout.line(
      hasFailed ? `!${FAILURE} ${asciiJson(report)} ${FAILURE}` : `\t${asciiJson(report)}`,
    );
    stdout.flush();
    if (hasFailed) process.exitCode = 1;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

failOnDeadlock(main()).catch((error: unknown) => {
  process.stderr.write(`bloomstream: ${(error as Error).message}\n`);
  process.exit(1);
});
