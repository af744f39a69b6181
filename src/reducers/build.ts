import { byteLines } from '../base/lines';
import { stdout } from '../base/writer';
import { Union } from '../operators/union';
import { underEngine } from '../streaming/report';
import { Builder } from '../ribbon/builder';
import { isDealt } from '../ribbon/lines';
import { peekStdin } from '../streaming/stdin';
import { task } from '../streaming/task';
import { NOTE } from '../base/text';

const TAB = 9;

const SUMMARY =
  "Unites partial filters, as a combiner too, or solves and checks a ribbon set's shards.";

task(SUMMARY, {}, () => {
  const [start, chunks] = peekStdin();
  if (isDealt(start)) return new Builder().run(chunks);
  const union = new Union();
  const drain = (): void => {
    for (const line of union.drain()) stdout.bytes(line);
  };
  for (const line of byteLines(chunks)) {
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
