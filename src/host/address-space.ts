import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { constants } from 'node:os';

/** Running under a limit on address space, as `ulimit -v` sets on many shared machines. */

/** Without this flag of Node's, a WebAssembly memory reserves 10 GB of address space. */
export const SMALL_ADDRESS_SPACE = '--disable-wasm-trap-handler';

let limits: string | undefined;

/** The flags that Node needs here. The flag slows the kernel, so it is given only under a limit. */
export function nodeFlags(): string[] {
  limits ??= existsSync('/proc/self/limits') ? readFileSync('/proc/self/limits', 'latin1') : '';
  return /^Max address space +\d/m.test(limits) ? [SMALL_ADDRESS_SPACE] : [];
}

/** If this process lacks such a flag, starts it again with that, to end as that one does. Returns whether it did. */
export function restartsWithFlags(): boolean {
  const { execPath, execArgv, argv } = process;
  const lacking = nodeFlags().filter((flag) => !execArgv.includes(flag));
  if (lacking.length === 0) return false;
  const child = spawn(execPath, [...lacking, ...execArgv, ...argv.slice(1)], { stdio: 'inherit' });
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.on(name, () => child.kill(name));
  child.on('exit', (code, signal) =>
    process.exit(code ?? 128 + constants.signals[signal ?? 'SIGKILL']),
  );
  return true;
}
