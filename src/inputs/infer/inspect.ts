import { isAscii } from 'node:buffer';
import { ensure } from '../../base/errors';
import type { Chunks } from '../../compression/codecs';
import { decoderFor } from '../recode';
import { inferLayout, type Head, type InferOptions, type Inference } from '.';
import { refuseOtherFiles } from './content';
import { guessEncoding, markedEncoding, UTF8, WESTERN } from './encoding';
import type { TableOptions } from './flags';

/** A text file's whole reading. */
export interface TextFormat extends Inference {
  encoding: string;
}

/** Reads until `wanted` is content with a head. It is first asked without one. */
export async function takeHead(input: Chunks, wanted: (head?: Head) => number): Promise<Head> {
  const chunks: Buffer[] = [];
  let [length, goal] = [0, wanted()];
  for await (const chunk of input) {
    chunks.push(chunk);
    length += chunk.length;
    if (length < goal) continue;
    const head = { bytes: Buffer.concat(chunks), whole: false };
    goal = wanted(head);
    if (goal === 0) return head;
  }
  return { bytes: Buffer.concat(chunks), whole: true };
}

/** `usual` is the encoding of the table's other files, which plain ASCII does not contradict. */
export function encodingOf(
  { bytes, whole }: Head,
  label: string,
  { lines, encoding: told }: TableOptions,
  usual = UTF8,
): string {
  const marked = markedEncoding(bytes);
  if (lines) {
    ensure(
      marked === undefined || marked === UTF8,
      `${label} is ${marked}, whose bytes are not lines; leave out --lines`,
    );
    return UTF8;
  }
  const given = told && /^utf-?8(?:-sig)?$/i.test(told) ? UTF8 : told;
  if (marked ?? given) return marked ?? given ?? UTF8;
  if (isAscii(bytes)) return usual === WESTERN ? usual : UTF8;
  // Binary data is named as such later on, which is more help than a word on its encoding.
  return bytes.subarray(0, 4096).includes(0) ? UTF8 : guessEncoding(bytes, whole, label);
}

export async function decodeHead({ bytes }: Head, encoding: string): Promise<string> {
  return (encoding === UTF8 ? bytes.toString() : (await decoderFor(encoding)).write(bytes)).replace(
    /^\ufeff/,
    '',
  );
}

/** Learns what a text file is from its start alone. */
export async function readHeadOf(
  head: Head,
  label: string,
  options: InferOptions,
  usual?: string,
): Promise<TextFormat> {
  refuseOtherFiles(head.bytes, label);
  const encoding = encodingOf(head, label, options, usual);
  const sniffed = inferLayout(await decodeHead(head, encoding), head.whole, label, options);
  if (encoding === WESTERN && options.encoding === undefined && usual !== WESTERN) {
    const list = sniffed.layout.width === 1 ? ', and --lines takes each line as its bytes' : '';
    sniffed.warnings.push(
      `${label} is not UTF-8; read it as ${WESTERN} (--encoding names another${list})`,
    );
  }
  return { ...sniffed, encoding };
}
