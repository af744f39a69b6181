/** The service's routes, on standard requests and responses. It runs in any runtime. */
import type { Context, MiddlewareHandler } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { HTTPException } from 'hono/http-exception';
import { Hono } from 'hono/tiny';
import { MIB } from '../base/limits';
import { normalizeKey } from '../base/text';
import { formatBytes, formatCount } from '../base/units';
import type { About } from './about';
import { canonicalKey, misfit } from '../table/canonical';
import type { KeyType } from '../table/key-types';
import { PAGE, PAGE_POLICY } from './page';

const MAX_BODY_BYTES = 16 * MIB;
const MAX_KEYS = 100_000;
const JSON_HEADERS = { 'content-type': 'application/json', 'cache-control': 'no-store' };
const METHODS: Record<string, string> = { '/': 'GET', '/health': 'GET', '/lookup': 'GET, POST' };

type Later<T> = T | Promise<T>;
export type Handler = (request: Request) => Later<Response>;

/** The set that is served. It may be another for each request. */
export interface Served {
  readonly keyType: KeyType;
  lookupMany(keys: string[]): Later<string[][]>;
  /** `warning` says why a newer set is not the one served. */
  health(): Later<About & { warning?: string }>;
}

export interface RouteOptions {
  token?: string;
  basePath?: string;
  /** Whether to answer a request for this host. */
  takesHost?: (hostname: string) => boolean;
  /** Is told of a failure that is not the client's. No message holds a key. */
  onFailure?: (error: Error) => void;
}

function json(body: object, status = 200, headers?: Record<string, string>): Response {
  return new Response(JSON.stringify(body), {
    status,
    headers: headers ? { ...JSON_HEADERS, ...headers } : JSON_HEADERS,
  });
}

/** Most keys have one of a few classes, whose text is made once. */
function batchJson(answers: string[][]): string {
  const texts = new Map<string | undefined, string>();
  const textOf = (classes: string[]): string => {
    if (classes.length > 1) return JSON.stringify(classes);
    let text = texts.get(classes.at(0));
    if (text === undefined) texts.set(classes.at(0), (text = JSON.stringify(classes)));
    return text;
  };
  return `{"classes":[${answers.map(textOf).join()}]}`;
}

function refuse(status: 400 | 413, message: string): never {
  throw new HTTPException(status, { message });
}

/** Its time does not depend on where they differ. */
function isSameSecret(given: string, secret: string): boolean {
  let difference = given.length ^ secret.length;
  for (let at = 0; at < secret.length; at++)
    difference |= given.charCodeAt(at) ^ secret.charCodeAt(at);
  return difference === 0;
}

function checkKey(key: string, keyType: KeyType): string {
  if (keyType !== 'string' && canonicalKey(keyType, normalizeKey(key)) === undefined)
    refuse(400, `${misfit(keyType, key)}, as the set's keys are`);
  return key;
}

/** A JSON number is taken only where parsing cannot have lost its digits. */
function keysAsText(keys: unknown[], body: string): string[] {
  const hasFraction = (): boolean => /\d[.eE]/.test(body.replace(/"[^"\\]*(?:\\.[^"\\]*)*"/g, ''));
  const numbers = keys.filter((key) => typeof key !== 'string');
  if (numbers.length > 0 && (!numbers.every(Number.isSafeInteger) || hasFraction()))
    refuse(400, 'a key must be a string, or a whole number below 2^53');
  const texts = numbers.length > 0 ? keys.map(String) : (keys as string[]);
  if (body.includes('\\u') && texts.some((key) => /\p{Cs}/u.test(key)))
    refuse(400, 'a key has half of a surrogate pair, which UTF-8 cannot hold');
  return texts;
}

function keyInQuery({ req }: Context): string {
  const { url } = req;
  try {
    if (url.includes('%')) decodeURIComponent(url);
  } catch {
    refuse(400, 'the query is not percent-encoded UTF-8');
  }
  const key = req.query('key');
  if (key === undefined || (url.includes('&') && req.queries('key')?.length !== 1))
    refuse(400, 'give one key, as ?key=KEY; POST takes several');
  return key;
}

async function keysInBody({ req }: Context): Promise<string[]> {
  let text: string;
  let body: { keys?: unknown } | null;
  try {
    text = new TextDecoder('utf-8', { fatal: true }).decode(await req.arrayBuffer());
    body = JSON.parse(text) as typeof body;
  } catch (error) {
    refuse(400, `the body is not JSON in UTF-8: ${(error as Error).message}`);
  }
  const keys = body?.keys;
  if (!Array.isArray(keys)) refuse(400, 'the body must be {"keys": [...]}');
  if (keys.length > MAX_KEYS)
    refuse(
      413,
      `a batch may have ${formatCount(MAX_KEYS)} keys, and this one has ${formatCount(keys.length)}`,
    );
  return keysAsText(keys, text);
}

const tooLarge = (): never => refuse(413, `a body may take ${formatBytes(MAX_BODY_BYTES)}`);
const countBody = bodyLimit({ maxSize: MAX_BODY_BYTES, onError: tooLarge });

/** A body whose length is declared is left unopened, so that the server can discard one that is refused. */
const limitBody: MiddlewareHandler = (context, next) => {
  const declared = context.req.header('content-length');
  if (declared === undefined || context.req.header('transfer-encoding'))
    return countBody(context, next);
  return Number(declared) > MAX_BODY_BYTES ? tooLarge() : next();
};

/** Waits only where it must, since a promise is much of the cost of a single lookup. */
function once<T>(value: Later<T>, respond: (value: T) => Response): Later<Response> {
  return value instanceof Promise ? value.then(respond) : respond(value);
}

function routes(served: Served, { basePath = '', onFailure }: RouteOptions): Hono {
  const app = new Hono({ strict: false }).basePath(basePath);
  app.get('/lookup', (context) => {
    const key = checkKey(keyInQuery(context), served.keyType);
    return once(served.lookupMany([key]), ([classes]) => json({ key, classes }));
  });
  app.post('/lookup', limitBody, async (context) => {
    const keys = (await keysInBody(context)).map((key) => checkKey(key, served.keyType));
    return new Response(batchJson(await served.lookupMany(keys)), { headers: JSON_HEADERS });
  });
  app.get('/health', () => once(served.health(), (health) => json(health)));
  app.get('/', (context) => context.html(PAGE, 200, { 'content-security-policy': PAGE_POLICY }));
  app.notFound(({ req }) => {
    const allow = req.path.startsWith(basePath) && METHODS[req.path.slice(basePath.length) || '/'];
    if (allow) return json({ error: `this route takes ${allow}` }, 405, { allow });
    return json({ error: 'the routes are /lookup, /health and /' }, 404);
  });
  app.onError((error, { req }) => {
    if (error instanceof HTTPException) return json({ error: error.message }, error.status);
    if (!req.raw.signal.aborted) onFailure?.(error);
    return json({ error: error.message }, 500);
  });
  return app;
}

export function handlerOf(served: Served, options: RouteOptions): Handler {
  const { token, takesHost } = options;
  const basePath = options.basePath?.replace(/\/+$/, '') ?? '';
  const app = routes(served, { ...options, basePath });
  /** The last one that was taken, with its slash. Most requests have the same. */
  let origin: string | undefined;
  const isForeign = (url: string): boolean => {
    if (!takesHost || (origin !== undefined && url.startsWith(origin))) return false;
    const parsed = new URL(url);
    if (!takesHost(parsed.hostname)) return true;
    origin = `${parsed.origin}/`;
    return false;
  };
  const isAllowed = ({ url, headers }: Request, secret: string): boolean => {
    const given = headers.get('authorization') ?? '';
    if (/^bearer /i.test(given) && isSameSecret(given.slice(7), secret)) return true;
    return [basePath, `${basePath}/`].includes(new URL(url).pathname);
  };
  return (request) => {
    if (isForeign(request.url))
      return json(
        { error: 'this service is for its own machine; --allow-host names another Host' },
        403,
      );
    if (token && !isAllowed(request, token))
      return json({ error: 'send the token, as "Authorization: Bearer TOKEN"' }, 401, {
        'www-authenticate': 'Bearer',
      });
    return app.fetch(request);
  };
}
