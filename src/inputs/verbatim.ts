/** The format of text whose records are taken byte for byte. All that matters is where they end. */
import { CR, LF, QUOTE } from '../base/ascii';
import { BloomstreamError } from '../base/errors';
import { formByEnding, type Form } from '../files/forms';
import { LINES, type Layout } from '../table/layout';
import { countLines } from '../wasm/lines';
import type { InputFile } from './open';
import { inferLayout, uniform, type Inference } from './infer';
import { refuseOtherFiles } from './infer/content';
import { markedEncoding, UTF8 } from './infer/encoding';
import type { InferOptions, TableOptions } from './infer/flags';
import { decodeHead, type TextFormat } from './infer/inspect';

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

/** A record is a line, except in CSV, which is known by its name, by a flag, or by a line break in quotes below a header. */
async function recordFormat(
  file: InputFile,
  encoding: string,
  options: TableOptions,
  form: Form | undefined,
  skipsHeader: boolean,
): Promise<Pick<TextFormat, 'layout' | 'writing'>> {
  const { head } = file;
  const isNamed = form === 'csv' || form === 'tsv';
  const quotes = options.lines ? false : (options.quotes ?? (options.backslash || undefined));
  const mayBeTable = !options.lines && (isNamed || quotes === true || head.bytes.includes(QUOTE));
  const stated = {
    quotes,
    backslash: options.backslash,
    names: [],
    keepsKeys: true,
    isNamedCsv: form === 'csv',
  };
  const table = mayBeTable ? await asTable(file, encoding, stated) : undefined;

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
  const layout: Layout = {
    ...LINES,
    ...(isCsv && { delimiter, quoted: true, backslash, loose, syntax: undefined }),
    mayHaveQuotes: quotes !== false,
    skip: skipsHeader && isNamed ? skip : 0,
    verbatim: true,
  };
  const firstEnd = encoding === UTF8 ? head.bytes.indexOf(LF) : -1;
  const hasCrLf = firstEnd < 0 ? undefined : head.bytes[firstEnd - 1] === CR;
  return {
    layout,
    writing: { form, header: isNamed ? table?.headerText : undefined, 'line ends': hasCrLf },
  };
}

export async function verbatimFormat(
  file: InputFile,
  options: TableOptions,
  kind: Verbatim,
  assumedForm?: Form,
): Promise<TextFormat> {
  const { bytes } = file.head;
  // Only a binary file is refused: a first key may well look like a signature.
  if (/[\0-\x08\x80-\xff]/.test(bytes.toString('latin1', 0, 512)))
    refuseOtherFiles(bytes, file.label);
  const encoding = markedEncoding(bytes) ?? UTF8;
  const form = formByEnding(file.label) ?? assumedForm;
  const records =
    kind === 'keys' ? {} : await recordFormat(file, encoding, options, form, kind === 'rows');
  return {
    ...uniform(LINES, [[]], []),
    layout: LINES,
    ...records,
    rowBytes: bytes.length / (countLines(bytes) || 1),
    encoding,
  };
}

/** In what two verbatim files are known to write a row differently. */
export function writingDifference(one?: TextFormat, other?: TextFormat): string | undefined {
  const differs = ([name, own]: [string, unknown]): boolean =>
    own !== undefined && (other?.writing?.[name] ?? own) !== own;
  return Object.entries(one?.writing ?? {}).find(differs)?.[0];
}
