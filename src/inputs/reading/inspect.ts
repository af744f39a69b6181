import type { Readable } from 'node:stream';
import { BloomstreamError } from '../../base/errors';
import { decoderFor, unpack } from '../packing/unpack';
import { headBytesWanted, sniffLayout, type Head, type Sniffed, type SniffOptions } from '.';
import { compressionOf, isParquet, refuseOtherFiles, type Compression } from './content';
import { guessEncoding, markedEncoding, UTF8, WESTERN } from './encoding';

export interface TextFile extends Sniffed {
  compression?: Compression;
  encoding: string;
}

async function takeHead(input: Readable, wanted: (head?: Head) => number): Promise<Head> {
  const chunks: Buffer[] = [];
  let [length, goal] = [0, wanted()];
  for await (const chunk of input as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    length += chunk.length;
    if (length < goal) continue;
    const head = { bytes: Buffer.concat(chunks), whole: false };
    goal = wanted(head);
    if (goal === 0) return head;
  }
  return { bytes: Buffer.concat(chunks), whole: true };
}

async function decodeHead(
  { bytes: head, whole }: Head,
  label: string,
  told?: string,
): Promise<[string, string]> {
  const given = told && /^utf-?8(?:-sig)?$/i.test(told) ? UTF8 : told;
  const marked = markedEncoding(head);
  // Binary data is named as such later on, which is more help than a word on its encoding.
  const encoding =
    marked ??
    given ??
    (head.subarray(0, 4096).includes(0) ? UTF8 : guessEncoding(head, whole, label));
  return [encoding, encoding === UTF8 ? head.toString() : (await decoderFor(encoding)).write(head)];
}

/** Learns what a file is from its start alone. `open` may be called twice. */
export async function inspectFile(
  open: () => Readable,
  label: string,
  options: SniffOptions,
): Promise<TextFile | 'parquet'> {
  let head = await takeHead(open(), (so) =>
    so && (compressionOf(so.bytes) || isParquet(so.bytes)) ? 0 : headBytesWanted(so),
  );
  if (isParquet(head.bytes)) return 'parquet';
  const compression = compressionOf(head.bytes);
  if (compression) head = await takeHead(unpack(open(), compression, label), headBytesWanted);
  if (compression && (compressionOf(head.bytes) || isParquet(head.bytes))) {
    throw new BloomstreamError(
      `${label} holds a compressed file inside its ${compression}; unpack it once`,
    );
  }
  refuseOtherFiles(head.bytes, label);

  const [encoding, text] = await decodeHead(head, label, options.encoding);
  const sniffed = sniffLayout(text, head.whole, label, options);
  if (encoding === WESTERN && options.encoding === undefined) {
    sniffed.remarks.push(`${label} is not UTF-8; read it as ${WESTERN} (--encoding names another)`);
  }
  return { ...sniffed, compression, encoding };
}
