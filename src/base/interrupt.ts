import { setMaxListeners } from 'node:events';

/** Lets a command clean up after Ctrl-C. A second one ends it at once. */
export function interruptible(): AbortSignal {
  const controller = new AbortController();
  for (const [name, code] of [
    ['SIGINT', 130],
    ['SIGTERM', 143],
    ['SIGHUP', 129],
  ] as const) {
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
