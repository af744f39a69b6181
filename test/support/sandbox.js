import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const ROOT = resolve(__dirname, '../..');
/** The command under test: the checkout's, unless an installed one is named. */
export const CLI = process.env.BLOOMSTREAM_CLI ?? join(ROOT, 'dist/cli.js');

const made = [];
afterAll(() => made.forEach((folder) => fs.rmSync(folder, { recursive: true, force: true })));

/** Words of a command line: a string is cut at spaces, and an array's items stay whole. */
const words = (parts) =>
  parts.flatMap((part) => (Array.isArray(part) ? part : part.split(' ').filter(Boolean)));

/** A scratch folder in which real commands run, with a temporary folder of its own. */
export class Sandbox {
  constructor(files = {}, env = {}) {
    const base = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'bs-test-')));
    made.push(base);
    [this.folder, this.temp] = ['work', 'tmp'].map((name) => join(base, name));
    [this.folder, this.temp].forEach((folder) => fs.mkdirSync(folder));
    this.env = { NODE_EXTRA_CA_CERTS: '', TMPDIR: this.temp, ...env };
    Object.entries(files).forEach(([name, content]) => this.write(name, content));
  }

  path(name) {
    return resolve(this.folder, name);
  }

  write(name, content, mode) {
    fs.mkdirSync(dirname(this.path(name)), { recursive: true });
    fs.writeFileSync(this.path(name), content, { mode });
  }

  read(name) {
    return fs.readFileSync(this.path(name), 'utf8');
  }

  list(name = '.') {
    return fs.readdirSync(this.path(name)).sort();
  }

  /** Every file of a folder, by name. */
  contents(name) {
    const files = fs.readdirSync(this.path(name), { recursive: true }).sort();
    return Object.fromEntries(
      files
        .filter((file) => fs.statSync(join(this.path(name), file)).isFile())
        .map((file) => [file, fs.readFileSync(join(this.path(name), file), 'latin1')]),
    );
  }

  /** Starts a program. `done` resolves to how it ended, and `stderr` grows as it runs. */
  start(program, args, { input = '', env = {}, seconds = 420 } = {}) {
    const child = spawn(program, args, {
      cwd: this.folder,
      env: { ...process.env, ...this.env, ...env },
      timeout: seconds * 1000,
    });
    const run = { child, stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr'])
      child[name].setEncoding('utf8').on('data', (text) => (run[name] += text));
    child.stdin.on('error', () => {}).end(input);
    run.done = new Promise((done, fail) => {
      child
        .on('error', fail)
        .on('close', (code, signal) =>
          done({ code, signal, stdout: run.stdout, stderr: run.stderr }),
        );
    });
    return run;
  }

  /** Starts bloomstream. The last part may be an object of options for `start`. */
  begin(...parts) {
    const options = parts.at(-1)?.constructor === Object ? parts.pop() : {};
    return this.start(process.execPath, [CLI, ...words(parts)], options);
  }

  run(...parts) {
    return this.begin(...parts).done;
  }

  async ok(...parts) {
    return succeeded(await this.run(...parts));
  }

  async json(...parts) {
    const options = parts.at(-1)?.constructor === Object ? [parts.pop()] : [];
    return JSON.parse((await this.ok(...parts, '--json', ...options)).stdout);
  }

  /** The rows that a command prints, each as its fields. */
  async rows(...parts) {
    return parseRows((await this.ok(...parts)).stdout);
  }

  /** Expects a failure without a stack trace, and returns what it says. */
  async refused(code, ...parts) {
    const result = await this.run(...parts);
    expect(result.stderr).not.toMatch(/^\s+at /m);
    expect(result).toMatchObject({ code });
    return result.stderr.slice(result.stderr.search(/^bloomstream: (?!warning)/m));
  }

  async shell(script, options) {
    return succeeded(await this.start('bash', ['-eo', 'pipefail', '-c', script], options).done);
  }
}

function succeeded(result) {
  if (result.code !== 0) throw new Error(`exit ${result.code ?? result.signal}:\n${result.stderr}`);
  return result;
}

export const parseRows = (text) =>
  text
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));

export async function until(what, holds, seconds = 120) {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(50)) {
    const found = await holds();
    if (found) return found;
  }
  throw new Error(`gave up waiting for ${what}`);
}

/** A port on loopback that was free a moment ago, so that nothing answers there. */
export async function closedPort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** BLOOMSTREAM_THOROUGH adds the cluster tests that would take CI past its time. */
export const THOROUGH = Boolean(process.env.BLOOMSTREAM_THOROUGH);
export const thorough = THOROUGH ? test : test.skip;
