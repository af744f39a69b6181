/** Reads a set's files from a static server. */
import { BloomstreamError, ensure } from '../base/errors';
import { MIB } from '../base/limits';
import { CATALOG } from '../sets/ribbon/catalog';

/** Gives one of a set's files, or its bytes from `start` up to, and without, `end`. */
export type RangeReader = (
  file: string,
  range?: { start: number; end: number },
) => Promise<Uint8Array | ArrayBuffer>;

/** Gives each of a set's files a URL of its own, such as a signed one. */
export interface FileUrls {
  urlOf(file: string): string | URL | Promise<string | URL>;
}

const FETCH_SECONDS = 60;
const [TRIES, FIRST_DELAY_MS, MOST_DELAY_MS] = [4, 100, 10_000];
const TRANSIENT = [408, 429, 500, 502, 503, 504];
/** Of a server that knows no ranges, a file up to this size is fetched only once. */
const KEPT_BYTES = 64 * MIB;

/** A URL without its query and its user, which may be secrets. */
export function publicPart(url: string): string {
  return url.replace(/[?#].*/s, '').replace(/(?<=\/\/)[^/]*@/, '');
}

/** The folder's query goes to each of its files. */
export function urlsIn(folder: string): FileUrls {
  return { urlOf: (file) => folder.replace(/(?:\/ribbon\.json|\/*)(?=[?#]|$)/, `/${file}`) };
}

interface Answer {
  response: Response;
  bytes: Uint8Array;
}

/** A browser's cache would give an old catalog, and let out only one request for a URL at a time. */
async function fetchOnce(url: string, headers: Record<string, string>): Promise<Answer> {
  const options = {
    headers,
    cache: 'no-store',
    signal: AbortSignal.timeout(1000 * FETCH_SECONDS),
  } as const;
  const response = await fetch(url, options);
  return { response, bytes: new Uint8Array(await response.arrayBuffer()) };
}

/** A file is missing for a moment while its set is replaced, so a 404 gets one more try. */
async function fetchPatiently(url: string, headers: Record<string, string>): Promise<Answer> {
  for (let tries = 1; ; tries++) {
    const answer = await fetchOnce(url, headers).catch((error: Error) => {
      if (tries === TRIES || error.name === 'TimeoutError') throw error;
    });
    const status = answer?.response.status ?? 503;
    const isDue = TRANSIENT.includes(status) ? tries < TRIES : status === 404 && tries === 1;
    if (answer && !isDue) return answer;
    const asked = 1000 * Number(answer?.response.headers.get('retry-after'));
    const delay = asked || FIRST_DELAY_MS * 3 ** (tries - 1) * (1 + Math.random() / 2);
    await new Promise((resolve) => setTimeout(resolve, Math.min(delay, MOST_DELAY_MS)));
  }
}

export function httpReader(urls: FileUrls): RangeReader {
  const wholeFiles = new Map<string, Uint8Array>();
  return async (file, range) => {
    if (file === CATALOG) wholeFiles.clear();
    const kept = wholeFiles.get(file);
    if (kept) return kept.subarray(range?.start, range?.end);
    const url = String(await urls.urlOf(file));
    try {
      // A range is one of the bytes as they are sent, so they must not be compressed.
      const { response, bytes } = await fetchPatiently(
        url,
        range
          ? { Range: `bytes=${range.start}-${range.end - 1}`, 'Accept-Encoding': 'identity' }
          : {},
      );
      ensure(response.ok, `the server answered ${response.status}`);
      if (!range) return bytes;
      const coding = response.headers.get('content-encoding') ?? 'identity';
      const isWhole = response.status === 200;
      ensure(
        isWhole || coding === 'identity',
        `the server sent a range of its ${coding} form; store the set uncompressed`,
      );
      if (isWhole && bytes.length <= KEPT_BYTES) wholeFiles.set(file, bytes);
      return isWhole ? bytes.subarray(range.start, range.end) : bytes;
    } catch (cause) {
      const { message } = cause as Error;
      const [shown, reason] = [publicPart(url), message.replaceAll(url, publicPart(url))];
      throw new BloomstreamError(`${shown}: ${reason}`, shown === url ? { cause } : undefined);
    }
  };
}
