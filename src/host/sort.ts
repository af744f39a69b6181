import { dirname } from 'node:path';
import { ensure } from '../base/errors';
import { run } from './process';

const SORT_SECONDS = 6 * 3600;

/** Sorts a file's lines by their bytes, in place and within bounded memory. */
export async function sortFile(
  path: string,
  signal: AbortSignal,
  flags: string[] = [],
): Promise<void> {
  const args = [...flags, '-S', '192M', '-T', dirname(path), '-o', path, path];
  const command = { program: 'sort', args, env: { LC_ALL: 'C' } };
  const { code, log } = await run(command, { signal, timeoutSeconds: SORT_SECONDS });
  ensure(code === 0, `sort failed: ${log.at(-1)}`);
}
