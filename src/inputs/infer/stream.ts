/** A table that is read as it comes, such as one behind `tail -f`. */
import { setTimeout as sleep } from 'node:timers/promises';
import { ensure } from '../../base/errors';
import { MIB } from '../../base/limits';
import { LF } from '../../base/lines';
import { logInfo, warn } from '../../base/log';
import { decompress, type Chunks } from '../../compression/codecs';
import { archiveOf, codecOf, isParquet } from '../../compression/kinds';
import { recode } from '../recode';
import type { Source } from '../../table/layout';
import type { TextSplit } from '../../table/reader';
import { headBytesWanted, type Head, type InferOptions } from '.';
import { readHeadOf } from './inspect';
import { formatLine, type ChosenColumn } from '../summary';

/** A producer that is silent for so long has said all that the reading will be settled on. */
const PATIENCE_MS = 200;

/** Takes chunks until `enough` says so or the input pauses after a line. Returns them, and the whole input. */
async function peek(input: Chunks, enough: (head: Head) => boolean): Promise<[Head, Chunks]> {
  const chunks = input[Symbol.asyncIterator]();
  const head: Head = { bytes: Buffer.alloc(0), whole: false };
  let pending: Promise<IteratorResult<Buffer>> | undefined;
  while (!head.whole && !enough(head)) {
    pending = chunks.next();
    const hasLine = /[^\r\n][\r\n]/.test(head.bytes.toString('latin1', 0, MIB));
    const next = await (hasLine
      ? Promise.race([pending, sleep(PATIENCE_MS, undefined, { ref: false })])
      : pending);
    if (!next) break;
    pending = undefined;
    if (next.done) head.whole = true;
    else head.bytes = Buffer.concat([head.bytes, next.value]);
  }
  // It is awaited only once the head has been dealt with.
  pending?.catch(() => {});
  async function* all(): AsyncGenerator<Buffer> {
    yield head.bytes;
    try {
      for (
        let next;
        !head.whole && !(next = await (pending ?? chunks.next())).done;
        pending = undefined
      )
        yield next.value;
    } finally {
      void chunks.return?.();
    }
  }
  return [head, all()];
}

/** Whether a table that opens so can be read from its first byte to its last. */
export function canStream(head: Buffer): boolean {
  return !isParquet(head) && archiveOf(head) === undefined;
}

/** Settles the reading on what has come so far, and says it. `roles` names the columns that will be used. */
export async function streamedTable(
  input: Chunks,
  label: string,
  options: InferOptions,
  roles?: (source: Source) => ChosenColumn[],
): Promise<TextSplit> {
  const isEnough = (head: Head): boolean =>
    headBytesWanted(head) === 0 ||
    codecOf(head.bytes) !== undefined ||
    (options.lines === true && head.bytes.includes(LF));
  let [head, all] = await peek(input, isEnough);
  const codec = codecOf(head.bytes);
  if (codec) [head, all] = await peek(decompress(all, codec, label), isEnough);
  ensure(
    canStream(head.bytes) && !codecOf(head.bytes),
    `${label} cannot be read as it comes; pipe it through \`bloomstream convert FILE -\``,
  );

  const { layout, encoding, warnings } = await readHeadOf(head, label, options);
  const source: Source = { ...layout, table: 'input', label, path: label };
  if (source.width > 0) logInfo(formatLine(label, source, encoding, roles?.(source) ?? []));
  warnings.forEach(warn);
  return { source, start: 0, read: recode(all, encoding) };
}

/** Joins chunks that follow each other closely, so that a flood makes large batches and a trickle is not kept waiting. */
export async function* gathered(input: Chunks, bytes = 8 * MIB): AsyncGenerator<Buffer> {
  const chunks = input[Symbol.asyncIterator]();
  let held: Buffer[] = [];
  for (let [length, pending] = [0, chunks.next()]; ;) {
    const next = await (held.length > 0 ? Promise.race([pending, sleep(2)]) : pending);
    if (next && !next.done) {
      length += next.value.length;
      held.push(next.value);
      pending = chunks.next();
      if (length < bytes) continue;
    }
    if (held.length > 0) yield Buffer.concat(held);
    if (next?.done) return;
    [held, length] = [[], 0];
  }
}
