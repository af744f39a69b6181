/** Input that may never end. Waiting for it must not block, or a signal would not be heard. */
import { constants, createReadStream, openSync, statSync } from 'node:fs';
import { Socket } from 'node:net';
import { addAbortSignal, type Readable } from 'node:stream';
import { ensure, withPlace } from '../../base/errors';
import { MAX_LINE_BYTES, MIB } from '../../base/limits';
import { LF, lineTooLong } from '../../base/lines';
import { decompress, type Chunks } from '../../compression/codecs';
import { codecOf } from '../../compression/kinds';
import { refuseOtherFiles } from '../../inputs/infer/content';
import { markedEncoding, UTF8 } from '../../inputs/infer/encoding';
import { canStream } from '../../inputs/infer/stream';

export const STDIN = '-';
const CHUNK_BYTES = MIB / 4;

export function labelOf(path: string): string {
  return path === STDIN ? 'stdin' : path;
}

function open(path: string): Readable {
  if (path === STDIN) return process.stdin;
  if (!statSync(path).isFIFO()) return createReadStream(path, { highWaterMark: CHUNK_BYTES });
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  return new Socket({ fd, writable: false });
}

/** The bytes as they come. The signal makes it throw, so that half a line is not taken for the last. */
export function feed(path: string, signal: AbortSignal): Chunks {
  return addAbortSignal(signal, open(path));
}

/** The text, unpacked if it is compressed. */
async function* textOf(input: Chunks, label: string): AsyncGenerator<Buffer, void> {
  const chunks = input[Symbol.asyncIterator]();
  let first = await chunks.next();
  while (!first.done && first.value.length === 0) first = await chunks.next();
  if (first.done) return;
  const head = first.value;
  async function* all(): AsyncGenerator<Buffer> {
    yield head;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  const codec = codecOf(head);
  if (codec) return yield* textOf(decompress(all(), codec, label), label);
  refuseOtherFiles(head, label);
  ensure(
    canStream(head),
    `${label} cannot be read as it comes; pipe it through \`bloomstream convert FILE -\``,
  );
  const keyEncoding = markedEncoding(head) ?? UTF8;
  ensure(keyEncoding === UTF8, `${label} is ${keyEncoding}; convert it to UTF-8, as with iconv`);
  yield* all();
}

async function* inPieces(input: Chunks): AsyncGenerator<Buffer> {
  for await (const chunk of input) {
    for (let at = 0; at < chunk.length; at += CHUNK_BYTES)
      yield chunk.subarray(at, at + CHUNK_BYTES);
  }
}

/** Chunks of whole lines, each as soon as it is in. Only LF and the end of the input end a line. */
export async function* wholeLines(input: Chunks, label: string): AsyncGenerator<Buffer> {
  let begun: Buffer[] = [];
  let begunBytes = 0;
  for await (const chunk of inPieces(textOf(input, label))) {
    const [first, last] = [chunk.indexOf(LF) + 1, chunk.lastIndexOf(LF) + 1];
    if (begunBytes + (first > 0 ? first - 1 : chunk.length) > MAX_LINE_BYTES)
      throw withPlace(lineTooLong(), label);
    if (last > 0) {
      yield Buffer.concat([...begun, chunk.subarray(0, first)]);
      yield chunk.subarray(first, last);
      [begun, begunBytes] = [[], 0];
    }
    begun.push(chunk.subarray(last));
    begunBytes += chunk.length - last;
  }
  if (begunBytes > 0) yield Buffer.concat([...begun, Uint8Array.of(LF)]);
}
