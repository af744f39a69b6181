// The bound on a service: Node's own server, answering a constant of the usual size.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';

const ANSWER = '{"key":"tt0000001","classes":["all"]}';

const server = createServer((_, response) => {
  response.writeHead(200, { 'content-type': 'application/json', 'content-length': ANSWER.length });
  response.end(ANSWER);
}).listen(0, '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}`),
);
