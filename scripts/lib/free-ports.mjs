// free-ports.mjs COUNT: prints that many free loopback ports. They lie below the range that the
// system hands to outgoing connections, so none is taken that way before its server has started.
import { randomInt } from 'node:crypto';
import { createServer } from 'node:net';
import { argv, stdout } from 'node:process';

function isFree(port) {
  return new Promise((resolve) => {
    const server = createServer().on('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });
}

const count = Number(argv[2]);
const ports = new Set();
for (let tries = 0; ports.size < count; tries++) {
  if (tries === 1000) throw new Error(`Found ${ports.size} free ports; ${count} are needed.`);
  const port = randomInt(20000, 32768);
  if (await isFree(port)) ports.add(port);
}
stdout.write(`${[...ports].join('\n')}\n`);
