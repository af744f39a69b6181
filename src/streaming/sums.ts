import { once } from 'node:events';
import split2 from 'split2';
import { objectTransform } from 'through2';
import { BloomstreamError } from '../base/errors';
import { compareClasses, NOTE, quote } from '../base/text';
import { stdout } from '../base/writer';
import { checkClassCount } from '../tables/classes';
import { isAuditNote } from './notes';
import { heartbeat } from './report';
import { withoutAddedTab } from './stdin';

/**
 * Adds up lines of `KEY <TAB> COUNT...` by key. There are few keys, so all are held, and the order
 * of the input does not matter: a locale's `sort` may well put `10` in the middle of the `1`s.
 */
export async function sumByKey(): Promise<[key: string, sums: number[]][]> {
  const sums = new Map<string, number[]>();
  let classes = 0;
  const add = (line: string): void => {
    heartbeat(line.length + 1);
    if (isAuditNote(line)) return stdout.line(withoutAddedTab(line));
    const [key, ...fields] = line.split('\t');
    if (fields.length === 0 || !fields.every((field) => /^\d+$/.test(field))) {
      throw new BloomstreamError(
        `${quote(line)} is not a key with counts; is the right mapper before this?`,
      );
    }
    const sofar = sums.get(key);
    if (!sofar && !key.startsWith(NOTE)) checkClassCount(++classes);
    sums.set(
      key,
      fields.map((field, i) => Number(field) + (sofar?.[i] ?? 0)),
    );
  };
  const adder = objectTransform((line: string, _: unknown, next: (error?: Error) => void) => {
    try {
      if (line !== '') add(line);
      next();
    } catch (error) {
      next(error as Error);
    }
  }) as unknown as NodeJS.ReadWriteStream;
  await once(process.stdin.pipe(split2()).pipe(adder), 'finish');
  return [...sums].sort(([a], [b]) => compareClasses(a, b));
}
