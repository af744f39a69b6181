import { hostname } from 'node:os';
import { stdout } from '../base/writer';
import { Batch } from '../sets/keys/batch';
import { Input } from '../streaming/input';
import { TABLE_FLAGS } from '../streaming/sources';
import { task } from '../streaming/task';

const SUMMARY = 'Shows that a worker can run the tasks. Emits HOST<TAB>NODE VERSION.';

task(SUMMARY, TABLE_FLAGS, async (flags) => {
  new Batch({ specs: [], rows: 1 });
  await new Input(flags).read(
    () => [0],
    (reader) => reader.eachRow(() => {}),
  );
  stdout.line(`${hostname()}\t${process.version}`);
});
