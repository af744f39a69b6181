/** The format of text whose records are taken byte for byte. All that matters is where they end. */
import { QUOTE } from '../../base/ascii';
import { BloomstreamError } from '../../base/errors';
import { formByEnding } from '../../files/forms';
import { LINES, type Layout } from '../../table/layout';
import { countLines } from '../../wasm/lines';
import type { InputFile } from '../open';
import { inferLayout, uniform, type Inference } from '.';
import { refuseOtherFiles } from './content';
import { markedEncoding, UTF8 } from './encoding';
import type { InferOptions, TableOptions } from './flags';
import { decodeHead, type TextFormat } from './inspect';

/**
 * - `keys`: each line is a key.
 * - `records`: each record is kept byte for byte, a CR at its end too.
 * - `rows`: the same, without the header of a file that is named as a table.
 */
export type Verbatim = 'keys' | 'records' | 'rows';

/** The file as a table, if its head can be read as one. */
async function asTable(
  file: InputFile,
  encoding: string,
  options: InferOptions,
): Promise<Inference | undefined> {
  try {
    return inferLayout(await decodeHead(file.head, encoding), file.head.whole, file.label, options);
  } catch (error) {
    if (error instanceof BloomstreamError) return undefined;
    throw error;
  }
}

/** A record is a line, except in CSV, which is known by its name, by `--quotes`, or by a line break in quotes below a header. */
async function recordLayout(
  file: InputFile,
  encoding: string,
  options: TableOptions,
  skipsHeader: boolean,
): Promise<Layout> {
  const form = formByEnding(file.label);
  const isNamed = form === 'csv' || form === 'tsv';
  const quotes = options.lines ? false : options.quotes;
  const mayBeTable =
    !options.lines && (isNamed || quotes === true || file.head.bytes.includes(QUOTE));
  const table = mayBeTable
    ? await asTable(file, encoding, {
        quotes,
        names: [],
        keepsKeys: true,
        isNamedCsv: form === 'csv',
      })
    : undefined;

  const {
    delimiter = ',',
    quoted,
    backslash,
    loose,
    header,
    syntax,
    skip = 0,
  } = table?.layout ?? {};
  const isCsv = quotes ?? (quoted && !syntax && (form === 'csv' || (header && table?.multiline)));
  return {
    ...LINES,
    ...(isCsv
      ? { delimiter, quoted: true, backslash, loose, syntax: undefined }
      : { mayHaveQuotes: quotes === undefined }),
    skip: skipsHeader && isNamed ? skip : 0,
    verbatim: true,
  };
}

export async function verbatimFormat(
  file: InputFile,
  options: TableOptions,
  kind: Verbatim,
): Promise<TextFormat> {
  const { bytes } = file.head;
  // Only a binary file is refused: a first key may well look like a signature.
  if (/[\0-\x08\x80-\xff]/.test(bytes.toString('latin1', 0, 512)))
    refuseOtherFiles(bytes, file.label);
  const encoding = markedEncoding(bytes) ?? UTF8;
  const layout =
    kind === 'keys' ? LINES : await recordLayout(file, encoding, options, kind === 'rows');
  return {
    ...uniform(LINES, [[]], []),
    layout,
    rowBytes: bytes.length / (countLines(bytes) || 1),
    encoding,
  };
}
