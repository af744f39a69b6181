// load PLAN: starts a server, sends it requests for random titles, checks each answer, and prints a LoadReport.
import { execFile, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { promisify } from 'node:util';
import { seeded } from '../../data/random';

export interface LoadPlan {
  server: string[];
  /** The set has the titles from 1 to this. */
  titles: number;
  requests: number;
  /** The keys of each POST. Without it, each request is a GET. */
  batch?: number;
  /** Commands that are run in turn, again and again, for as long as the requests take. */
  meanwhile?: string[][];
}

export interface LoadReport {
  seconds: number;
  /** The server's resident memory after each twentieth of the requests. */
  memory: number[];
  commands: number;
}

const plan = JSON.parse(process.argv[2] ?? '') as LoadPlan;
const random = seeded(3);
const title = (): string => `tt${String(1 + Math.floor(random() * plan.titles)).padStart(7, '0')}`;

function request(): Buffer {
  if (!plan.batch)
    return Buffer.from(`GET /lookup?key=${title()} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
  const body = JSON.stringify({ keys: Array.from({ length: plan.batch }, title) });
  return Buffer.from(
    `POST /lookup HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${body.length}\r\n\r\n${body}`,
  );
}

/** Sends one request at a time, for as long as `next` gives any. Each key must get one class of three letters. */
async function converse(port: number, next: () => Buffer | undefined): Promise<void> {
  const socket = connect(port, '127.0.0.1').setNoDelay();
  const send = (): unknown => ((bytes) => (bytes ? socket.write(bytes) : socket.end()))(next());
  const length = plan.batch ? 13 + 8 * plan.batch : 36;
  let answer = '';
  socket.on('data', (bytes: Buffer) => {
    answer += bytes.toString('latin1');
    if (bytes.at(-1) !== 125) return;
    const body = answer.length - answer.indexOf('\r\n\r\n') - 4;
    if (!answer.startsWith('HTTP/1.1 200') || body < length || body > length + 2)
      throw new Error(answer.slice(0, 400));
    answer = '';
    send();
  });
  send();
  await once(socket, 'close');
}

async function drive(port: number, pid: number): Promise<LoadReport> {
  const requests = Array.from({ length: plan.batch ? 100 : 200_000 }, request);
  const memory: number[] = [];
  const send = async (count: number): Promise<void> => {
    const next = (): Buffer | undefined =>
      count-- > 0 ? requests[count % requests.length] : undefined;
    await Promise.all(Array.from({ length: plan.batch ? 1 : 32 }, () => converse(port, next)));
  };
  await send(plan.batch ? 10 : 20_000);
  if (!plan.meanwhile) {
    const started = performance.now();
    await send(plan.requests);

    return { seconds: (performance.now() - started) / 1000, memory, commands: 0 };
  }
  let commands = 0;
  const changing = (async (): Promise<void> => {
    for (; memory.length < 20; commands++) {
      const [program = '', ...args] = plan.meanwhile?.[commands % plan.meanwhile.length] ?? [];
      await promisify(execFile)(program, args);
      await new Promise((resolve) => setTimeout(resolve, 500));
    }
  })();
  while (memory.length < 20) {
    await send(plan.requests / 20);
    memory.push(1024 * Number(execFileSync('ps', ['-o', 'rss=', '-p', `${pid}`])));
  }
  await changing;
  return { seconds: NaN, memory, commands };
}

const [program = '', ...args] = plan.server;
const server = spawn(program, args, { stdio: ['ignore', 'pipe', 'inherit'] });
server.stdout.once('data', (url: Buffer) => {
  void drive(Number(new URL(String(url)).port), server.pid ?? 0)
    .then((report) => console.log(JSON.stringify(report)))
    .finally(() => server.kill());
});
