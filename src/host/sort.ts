import { dirname } from 'node:path';
import { BloomstreamError } from '../base/errors';
import { run } from './process';

const SORT_SECONDS = 6 * 3600;

/** Sorts a file's lines by their bytes, in place and within bounded memory. */
export async function sortFile(
  path: string,
  signal: AbortSignal,
  flags: string[] = [],
): Promise<void> {
  const args = [...flags, '-S', '192M', '-T', dirname(path), '-o', path, path];
  const { code, log } = await run(
    { program: 'sort', args, env: { LC_ALL: 'C' } },
    { signal, timeoutSeconds: SORT_SECONDS },
  );
  if (code !== 0) throw new BloomstreamError(`sort failed: ${log.at(-1)}`);
}
