/** Peeking at the start of an input. */
import { setTimeout as sleep } from 'node:timers/promises';
import { MIB } from '../base/limits';
import { toChunks, unread, type Chunks, type Stream } from '../base/read';
import type { Head } from './infer/encoding';

/** If a pipe is silent this long after a whole line, its format is inferred from what has come. */
const PATIENCE_MS = 200;

/** How long a head should be, or 0 if this one will do. */
export type HeadGoal = (head: Head) => number;

/** Reads until `goalOf` returns 0 or, if `isLive`, the input pauses. Returns the head, and the whole input. */
export async function peek(
  input: Stream,
  goalOf: HeadGoal,
  isLive = false,
): Promise<[Head, Stream]> {
  const chunks = toChunks(input)[Symbol.asyncIterator]();
  const head: Head = { bytes: Buffer.alloc(0), whole: false };
  const taken: Buffer[] = [];
  let pending: Promise<IteratorResult<Buffer>> | undefined;
  for (let [length, goal] = [0, goalOf(head)]; goal > 0 && !head.whole; pending = undefined) {
    const mayPause = isLive && /[^\r\n][\r\n]/.test(head.bytes.toString('latin1', 0, MIB));
    const pause = mayPause ? [sleep(PATIENCE_MS, undefined, { ref: false })] : [];
    const next = await Promise.race([(pending = chunks.next()), ...pause]);
    if (!next) break;
    if (next.done) head.whole = true;
    else {
      taken.push(next.value);
      length += next.value.length;
    }
    if (length < goal && !isLive && !head.whole) continue;
    head.bytes = Buffer.concat(taken);
    goal = goalOf(head);
  }
  async function* all(): Chunks {
    try {
      yield head.bytes;
      if (head.whole) return;
      for (let next = await (pending ?? chunks.next()); !next.done; next = await chunks.next())
        yield next.value;
    } finally {
      void chunks.return?.();
    }
  }
  if (typeof input !== 'function') return [head, all()];
  return [head, unread(head.bytes, head.whole ? () => 0 : input)];
}

/** Reads only the head. */
export async function takeHead(input: AsyncGenerator<Buffer>, goalOf: HeadGoal): Promise<Head> {
  try {
    return (await peek(input, goalOf))[0];
  } finally {
    await input.return(undefined);
  }
}
