import { hostname } from 'node:os';
import { stdout } from '../base/writer';
import { Input } from '../streaming/input';
import { TABLE_FLAGS } from '../streaming/sources';
import { task } from '../streaming/task';

const SUMMARY = 'Shows that a worker can run the tasks. Emits HOST<TAB>NODE VERSION.';

task(SUMMARY, TABLE_FLAGS, async (flags) => {
  const input = await Input.open(flags);
  for await (const reader of input.readers(() => [0])) await reader.eachRow(() => {});
  stdout.line(`${hostname()}\t${process.version}`);
});
