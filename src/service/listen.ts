/** The service on Node's own HTTP server. */
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { Server as NetServer, type AddressInfo, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { getRequestListener } from '@hono/node-server';
import { BloomstreamError, errorCode, fail, UsageError } from '../base/errors';
import { logError } from '../base/log';
import type { LoadOptions } from '../sets/formats/format';
import { handlerOf } from './handler';
import { WatchedSet } from './watched';

/** A request must come whole within this, and a connection may be silent for as long. */
const CLIENT_MS = 30_000;
/** After a signal, what is under way has this long to finish. */
const GRACE_MS = 10_000;

export interface ServeOptions {
  host: string;
  port: number;
  token?: string;
  isPublic?: boolean;
  allowedHosts: string[];
  load: LoadOptions;
}

function isLoopback(hostname: string): boolean {
  return /^(?:127(?:\.\d+){3}|(?:.+\.)?localhost\.?|\[?::1\]?)$/.test(hostname);
}

async function listen(server: Server, address: string, port: number): Promise<string> {
  await once(server.listen(port, address), 'listening').catch((error: Error) => {
    const isTaken = errorCode(error) === 'EADDRINUSE';
    fail(
      isTaken
        ? `port ${port} is taken; choose another with --port`
        : `cannot listen on ${address}, port ${port}: ${errorCode(error)}`,
    );
  });
  const host = address.includes(':') ? `[${address}]` : address;
  return `http://${host}:${(server.address() as AddressInfo).port}`;
}

/** Ends the connections on which nothing has moved since the last look. A timer for each would slow every request. */
function dropSilent(sockets: Set<Socket>): void {
  const moved = new WeakMap<Socket, number>();
  setInterval(() => {
    for (const socket of sockets) {
      const bytes = socket.bytesRead + socket.bytesWritten - socket.writableLength;
      if (moved.get(socket) === bytes) socket.destroy();
      moved.set(socket, bytes);
    }
  }, CLIENT_MS).unref();
}

/** Takes no more connections, and ends each of the others once its answer has been sent. */
async function drain(server: Server, sockets: Set<Socket>): Promise<void> {
  // The HTTP server's own `close` would cut off an answer that a slow client is still reading.
  NetServer.prototype.close.call(server);
  server.prependListener('request', (_, response) => response.setHeader('connection', 'close'));
  for (const deadline = Date.now() + GRACE_MS; sockets.size > 0 && Date.now() < deadline;) {
    await sleep(20);
    if ([...sockets].every(({ writableLength }) => writableLength === 0))
      server.closeIdleConnections();
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  }
  server.closeAllConnections();
}

/** Serves until the signal fires. `onReady` gets the URL. */
export async function serveSet(
  path: string,
  options: ServeOptions,
  signal: AbortSignal,
  onReady: (url: string) => void,
): Promise<void> {
  const { host, port, token, isPublic } = options;
  const { address } = await lookup(host.replace(/^\[(.*)\]$/, '$1')).catch(() =>
    fail(`--host ${host} is no known name or address`),
  );
  const isOwn = isLoopback(address);
  if (!isOwn && !token && !isPublic)
    throw new UsageError(
      `other machines can reach ${host}; set BLOOMSTREAM_TOKEN, or pass --public to answer anyone`,
    );
  const allowed = [host, ...options.allowedHosts].map((name) => name.toLowerCase());
  const set = await WatchedSet.open(path, options.load);
  const handler = handlerOf(set, {
    token,
    takesHost: isOwn ? (name) => isLoopback(name) || allowed.includes(name) : undefined,
    onFailure: (error) =>
      logError(
        `a request failed: ${error instanceof BloomstreamError ? error.message : error.name}`,
      ),
  });
  const limits = {
    requestTimeout: CLIENT_MS,
    headersTimeout: CLIENT_MS,
    connectionsCheckingInterval: 1000,
  };
  const listener = getRequestListener(handler);
  const server = createServer(limits, (request, response) => void listener(request, response));
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    // Closing both ways would reset a client that is still sending, before it has read its refusal.
    socket.destroySoon = () => void socket.end();
  });
  onReady(await listen(server, address, port));
  dropSilent(sockets);
  server.on('error', (error) => logError(`a connection failed: ${errorCode(error)}`));
  await set.watch(signal);
  await drain(server, sockets);
}
