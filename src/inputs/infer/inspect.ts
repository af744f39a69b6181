import { isAscii } from 'node:buffer';
import { fail } from '../../base/errors';
import { inferLayout, type Inference } from '.';
import { refuseOtherFiles } from './content';
import { guessEncoding, markedEncoding, UTF8, WESTERN, type Head } from './encoding';
import type { InferOptions, TableOptions } from './flags';
import { decoderFor } from './recode';

/** All that is inferred of a text file. */
export interface TextFormat extends Inference {
  encoding: string;
}

/** `usual` is the encoding of the table's other files, which plain ASCII does not contradict. */
export function encodingOf(
  { bytes, whole }: Head,
  label: string,
  { lines, encoding: stated }: TableOptions,
  usual = UTF8,
): string {
  const marked = markedEncoding(bytes);
  if (lines && marked !== undefined && marked !== UTF8)
    fail(`${label} is ${marked}, whose bytes are not lines; leave out --lines`);
  if (lines) return UTF8;
  const given = stated && /^utf-?8(?:-sig)?$/i.test(stated) ? UTF8 : stated;
  if (marked ?? given) return marked ?? given ?? UTF8;
  if (isAscii(bytes)) return usual === WESTERN ? usual : UTF8;
  // Binary data is refused later, with a better message than one about its encoding.
  return bytes.subarray(0, 4096).includes(0) ? UTF8 : guessEncoding(bytes, whole, label);
}

export async function decodeHead({ bytes }: Head, encoding: string): Promise<string> {
  const text = encoding === UTF8 ? bytes.toString() : (await decoderFor(encoding)).write(bytes);
  return text.replace(/^\ufeff/, '');
}

/** Learns what a text file is from its start alone. */
export async function inferFormat(
  head: Head,
  label: string,
  options: InferOptions,
  usual?: string,
): Promise<TextFormat> {
  refuseOtherFiles(head.bytes, label);
  const encoding = encodingOf(head, label, options, usual);
  const inferred = inferLayout(await decodeHead(head, encoding), head.whole, label, options);
  if (encoding === WESTERN && options.encoding === undefined && usual !== WESTERN) {
    const list = inferred.layout.width === 1 ? ', and --lines takes each line as its bytes' : '';
    inferred.warnings.push(
      `${label} is not UTF-8; read it as ${WESTERN} (--encoding names another${list})`,
    );
  }
  return { ...inferred, encoding };
}
