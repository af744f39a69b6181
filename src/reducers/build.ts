import { byteLines } from '../base/lines';
import { stdout } from '../base/writer';
import { Union } from '../operators/union';
import { underEngine } from '../streaming/report';
import { stdinChunks } from '../streaming/stdin';
import { task } from '../streaming/task';
import { NOTE } from '../base/text';

const TAB = 9;

task('Unites partial filters, piece by piece. It also serves as a combiner.', {}, () => {
  const union = new Union();
  const drain = (): void => {
    for (const line of union.drain()) stdout.bytes(line);
  };
  for (const line of byteLines(stdinChunks())) {
    if (line.length === 0) continue;
    const key = line.toString('latin1', 0, Math.max(line.indexOf(TAB), 0));
    if (key.startsWith(NOTE)) {
      stdout.byteLine(line);
      continue;
    }
    // An engine keeps a key's lines together. A locale's `sort` need not, so there all are held.
    if (underEngine && !union.has(key)) drain();
    union.add(key, line);
  }
  drain();
});
