import { until } from './sandbox';

/** Starts `bloomstream serve` on a free port. `stop` sends SIGTERM, and resolves to how it ended. */
export async function startService(box, line, env = {}) {
  const run = box.begin(`serve ${line} --port 0`, { env });
  await until('the URL', () => run.stdout.includes('\n') || run.child.exitCode !== null, 30);
  const url = run.stdout.trim();
  if (!url) throw new Error(run.stderr);
  const ask = async (path, options) => {
    const response = await fetch(url + path, { signal: AbortSignal.timeout(30_000), ...options });
    return [response.status, await response.json()];
  };
  const post = (body) =>
    ask('/lookup', {
      method: 'POST',
      body: typeof body === 'string' ? body : JSON.stringify(body),
    });
  return {
    run,
    url,
    port: Number(new URL(url).port),
    ask,
    post,
    stop: () => (run.child.kill(), run.done),
  };
}
