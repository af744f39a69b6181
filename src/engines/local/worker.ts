/**
 * A process that runs our tasks one after another, so that each need not wait for Node to start. A task
 * gets what a process of its own would: fresh modules, its variables, folder, stdin and stdout.
 */
import { closeSync, openSync, readdirSync, readSync, writeSync } from 'node:fs';
import { relative } from 'node:path';
import { LF } from '../../base/ascii';
import { MIB } from '../../base/limits';
import { SMALL_ADDRESS_SPACE } from '../../host/address-space';
import { loadBundle } from '../../host/bundle';
import { IDLE_LINE, type TaskRequest } from './worker-protocol';

const CHANNEL = 3;
/** A worker ends after a task that leaves it larger than this, or with a file open. Nothing frees those as surely. */
const RETIREMENT_BYTES = 128 * MIB;

const openFiles = (): number => readdirSync('/dev/fd').length;
const ownFiles = openFiles();
/** The address space of a task's memories may be held for as long as its process lasts. */
const isLimited = process.execArgv.includes(SMALL_ADDRESS_SPACE);

const evaluateTasks = loadBundle<{ start(name: string): void }>('tasks.js');

/** Undefined once the client has closed the channel. */
function nextRequest(): TaskRequest | undefined {
  const pieces: Buffer[] = [];
  while (pieces.at(-1)?.at(-1) !== LF) {
    const piece = Buffer.allocUnsafe(65536);
    const length = readSync(CHANNEL, piece);
    if (length === 0) return undefined;
    pieces.push(piece.subarray(0, length));
  }
  return JSON.parse(Buffer.concat(pieces).toString()) as TaskRequest;
}

/** A file is opened under the lowest free descriptor. */
function redirect(descriptor: 0 | 1, path = '/dev/null'): void {
  closeSync(descriptor);
  const opened = openSync(path, descriptor === 0 ? 'r' : 'w');
  if (opened !== descriptor) throw new Error(`${path} did not become descriptor ${descriptor}`);
}

function serve(): void {
  const request = nextRequest() ?? process.exit();
  for (const name of Object.keys(process.env)) if (!(name in request.env)) delete process.env[name];
  Object.assign(process.env, request.env);
  process.argv = [process.execPath, request.program, ...request.args];
  process.chdir(request.folder);
  redirect(0, request.stdin);
  redirect(1, request.stdout);
  evaluateTasks().start(relative(__dirname, request.program).replace(/\.js$/, ''));
  // Here the task's own process would end. A task that has failed ends this one.
  process.once('beforeExit', () =>
    setImmediate(() => {
      if (isLimited || openFiles() > ownFiles || process.memoryUsage.rss() > RETIREMENT_BYTES)
        return;
      // A file that is still open would keep its room on the disk.
      redirect(0);
      redirect(1);
      writeSync(2, `${IDLE_LINE}\n`);
      serve();
    }),
  );
}

serve();
