import { pipeline } from 'node:stream/promises';
import split2 from 'split2';
import { objectTransform } from 'through2';
import { fail } from '../../base/errors';
import { compareClasses, CONTROL, quote } from '../../base/text';
import { stdout } from '../../base/writer';
import { isAuditLine } from '../../streaming/control';
import { withoutAddedTab } from '../../streaming/stdin';
import { checkClassCount } from '../rows/classes';
import type { Sums } from '../scores';

/**
 * Adds up lines of `KEY <TAB> COUNT...` by key. There are few keys, so all are held, and the order
 * of the input does not matter: a locale's `sort` may well put `10` in the middle of the `1`s.
 */
export async function sumByKey(
  chunks: Iterable<Buffer>,
  takesControl?: (line: string) => boolean,
): Promise<Sums> {
  const sums = new Map<string, number[]>();
  let classes = 0;
  const add = (line: string): void => {
    if (takesControl?.(line)) return;
    if (isAuditLine(line)) return stdout.line(withoutAddedTab(line));
    const [key, ...fields] = line.split('\t');
    if (fields.length === 0 || !fields.every((field) => /^\d+$/.test(field)))
      fail(`${quote(line)} is not a key with counts; is the right mapper before this?`);
    const sofar = sums.get(key);
    if (!sofar && !key.startsWith(CONTROL)) checkClassCount(++classes);
    const added = fields.map((field, i) => Number(field) + (sofar?.[i] ?? 0));
    sums.set(key, added);
  };
  const adder = objectTransform((line: string, _: unknown, next: (error?: Error) => void) => {
    try {
      if (line !== '') add(line);
      next();
    } catch (error) {
      next(error as Error);
    }
  }) as unknown as NodeJS.ReadWriteStream;
  await pipeline(
    function* () {
      for (const chunk of chunks) yield chunk.toString();
    },
    split2(),
    adder,
  );
  return [...sums].sort(([a], [b]) => compareClasses(a, b));
}
