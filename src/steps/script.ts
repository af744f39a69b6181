import type { Duplex } from 'node:stream';
import { ensure } from '../base/errors';
import { packagePath } from '../base/paths';
import { Child } from '../host/process';

/** Each request is a count and that many words, all ended by NUL. */
async function* requests(channel: Duplex): AsyncGenerator<string[]> {
  const words: string[] = [];
  let rest = '';
  for await (const text of channel.setEncoding('utf8') as AsyncIterable<string>) {
    const ended = (rest + text).split('\0');
    rest = ended.pop() ?? '';
    words.push(...ended);
    while (words.length > Number(words[0])) yield words.splice(0, Number(words[0]) + 1).slice(1);
  }
}

/** Runs a job script, and answers what it asks for; see jobs/lib.sh for the other end. */
export async function runScript(
  path: string,
  variables: Record<string, string>,
  signal: AbortSignal,
  answer: (words: string[]) => Promise<string>,
): Promise<void> {
  const env = {
    BLOOMSTREAM_CHAIN: '1',
    BLOOMSTREAM_LIB: packagePath('jobs', 'lib.sh'),
    ...variables,
  };
  // The script only ever waits for a step, and each step has its own limit.
  const options = { signal, channel: true, timeoutSeconds: Infinity };
  const child = new Child({ program: 'bash', args: [path], env }, options);
  child.exit.catch(() => {});
  try {
    const channel = child.process.stdio[3] as Duplex;
    for await (const words of requests(channel)) channel.write(`${await answer(words)}\0`);
    const { code, log } = await child.exit;
    signal.throwIfAborted();
    ensure(code === 0, `the job script ${path} failed: ${log.at(-1) ?? `exit ${code}`}`);
  } finally {
    child.kill();
  }
}
