import { setMaxListeners } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { BloomstreamError } from './errors';

/** Lets a command clean up after Ctrl-C. A second one ends it at once. */
export function interruptible(): AbortSignal {
  const controller = new AbortController();
  for (const [name, code] of Object.entries({ SIGINT: 130, SIGTERM: 143, SIGHUP: 129 })) {
    let first = Infinity;
    process.on(name, () => {
      // npm and some shells pass one Ctrl-C on twice.
      if (Date.now() - first > 1000) process.exit(code);
      first = Math.min(first, Date.now());
      process.exitCode = code;
      controller.abort();
    });
  }
  setMaxListeners(0, controller.signal);
  return controller.signal;
}

/** The same items. Before each, it yields to the event loop, so that Ctrl-C is heard. */
export async function* yielding<T>(
  items: Iterable<T> | AsyncIterable<T>,
  signal: AbortSignal,
): AsyncGenerator<T> {
  for await (const item of items) {
    await nextTurn(undefined, { signal });
    yield item;
  }
}

/** Node exits with 0 when it has nothing left to wait for, even in mid-work. This fails the work instead. */
export function failOnDeadlock(work: Promise<void>): Promise<void> {
  return new Promise((resolve, reject) => {
    process.once('beforeExit', () =>
      reject(new BloomstreamError('the work stopped unfinished; this is a defect of bloomstream')),
    );
    work.then(resolve, reject);
  });
}
