/**
 * Mutates sound files and decodes them. It is a finding if bloomstream crashes or hangs, or gives values
 * that are neither those of the sound file nor those that another decoder reads from the mutated one.
 */
import { spawn } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { isDeepStrictEqual, parseArgs } from 'node:util';
import { Worker } from 'node:worker_threads';
import { BloomstreamError } from '../../src';
import { failOnDeadlock } from '../../src/base/interrupt';
import { random } from '../support/data';
import { mutate } from '../support/mutate';
import { ownSamples, TARGETS } from './targets';

const USAGE = `Usage: npm run fuzz -- [--seed N] [--seconds N] [${Object.keys(TARGETS).join('|')}]...`;
const HANG_SECONDS = 60;

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: 'string', default: String(Date.now() % 1e6) },
    seconds: { type: 'string', default: '60' },
  },
});
const [seed, seconds] = [flags.seed, flags.seconds].map(Number);
const names = positionals.length > 0 ? positionals : Object.keys(TARGETS);
const folder = `build/fuzz/${seed}`;
const input = `${folder}/input`;

/** oracle.py. A native decoder may crash on a mutated file; that counts as a refusal, and it starts again. */
class Oracle {
  async start() {
    const args = ['test/fuzz/oracle.py', `${folder}/samples`, String(seed)];
    this.child = spawn(process.env.BLOOMSTREAM_PYTHON ?? 'python3', args, {
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    this.child.stdin.on('error', () => {});
    this.lines = createInterface({ input: this.child.stdout })[Symbol.asyncIterator]();
    const { value } = await this.lines.next();
    if (!value) throw new Error('oracle.py did not start; it needs pyarrow');
    return JSON.parse(value);
  }

  async decode(sample) {
    if (sample.target === 'sets') return { refusal: 'only the sound answers are right' };
    this.child.stdin.write(
      JSON.stringify({ ...sample, bytes: undefined, sound: undefined }) + '\n',
    );
    const { value } = await this.lines.next();
    if (value) return JSON.parse(value);
    await this.start();
    return { refusal: 'it crashed' };
  }
}

/** Returns a function to call for each input. A loop in the kernel blocks this thread, so another one watches. */
function watchdog() {
  const worker = new Worker(
    `let timer;
    require('node:worker_threads').parentPort.on('message', () => {
      clearTimeout(timer);
      timer = setTimeout(() => {
        require('node:fs').writeSync(2, 'A decoder hangs on ${input}\\n');
        process.kill(process.pid, 'SIGKILL');
      }, ${HANG_SECONDS * 1000});
    });`,
    { eval: true },
  );
  worker.unref();
  return () => worker.postMessage(0);
}

/** One of the outcomes that are counted, or else a finding in words. */
async function outcomeOf(sample, bytes, oracle) {
  writeFileSync(input, bytes);
  const mutated = { ...sample, path: input };
  let ours;
  try {
    ours = await TARGETS[sample.target](mutated, bytes);
  } catch (error) {
    return error instanceof BloomstreamError ? 'refused' : `crash: ${error.stack}`;
  }
  if (isDeepStrictEqual(ours, sample.sound)) return 'unchanged';
  const { value, refusal } = await oracle.decode(mutated);
  if (value === null) return 'retyped';
  // Each column of Parquet is judged by itself.
  const parts = (whole) => (sample.target === 'parquet' ? whole : [whole]);
  for (const [i, part] of parts(ours).entries()) {
    const theirs = refusal ?? parts(value)[i];
    if ([parts(sample.sound)[i], theirs].some((right) => isDeepStrictEqual(part, right))) continue;
    return `changed values; the other decoder has ${JSON.stringify(theirs)?.slice(0, 200)}`;
  }
  return 'agreed';
}

async function main() {
  if (!Number.isInteger(seed) || !(seconds > 0) || names.some((name) => !TARGETS[name]))
    throw new Error(USAGE);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(`${folder}/samples`, { recursive: true });
  console.log(`Fuzzing ${names.join(', ')} for ${seconds} s with --seed ${seed}`);
  const oracle = new Oracle();
  const samples = [...(await oracle.start()), ...ownSamples()];
  for (const sample of samples) {
    writeFileSync(input, (sample.bytes ??= readFileSync(sample.path)));
    sample.path = input;
    sample.sound = await TARGETS[sample.target](sample, sample.bytes);
    const { value = sample.target === 'sets' && sample.sound } = await oracle.decode(sample);
    if (!isDeepStrictEqual(sample.sound, value))
      throw new Error(`the decoders disagree on the sound file ${input}`);
  }

  const choices = random(seed);
  const alive = watchdog();
  const counts = Object.fromEntries(
    names.map((name) => [name, { refused: 0, unchanged: 0, agreed: 0, retyped: 0, findings: 0 }]),
  );
  // Parquet has by far the most code, and gets half of the rounds.
  const weighted = [...names, ...names.filter(() => names.includes('parquet')).fill('parquet')];
  for (let round = 0, end = Date.now() + seconds * 1000; Date.now() < end; round++) {
    alive();
    const name = choices.pick(weighted);
    const sample = choices.pick(samples.filter(({ target }) => target === name));
    const bytes = mutate(sample.bytes, choices);
    const outcome = await outcomeOf(sample, bytes, oracle);
    if (outcome in counts[name]) counts[name][outcome]++;
    else if (counts[name].findings++ < 200) {
      writeFileSync(`${folder}/${name}-${round}`, bytes);
      writeFileSync(`${folder}/${name}-${round}.sound`, sample.bytes);
      console.log(`${folder}/${name}-${round}: ${outcome}`);
    }
  }
  console.table(counts);
  return Object.values(counts).some(({ findings }) => findings > 0);
}

let found = true;
failOnDeadlock(main().then((any) => (found = any)))
  .catch((error) => console.error(error.message))
  .finally(() => process.exit(Number(found)));
