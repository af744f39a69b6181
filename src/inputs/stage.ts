/**
 * A mapper gets lines of UTF-8 from any point of a file. Files that cannot be cut that way are
 * staged: rewritten once, before the job, with every row still on the line where it began.
 */
import { closeSync, fstatSync, openSync, readSync, renameSync, rmSync } from 'node:fs';
import type { Readable } from 'node:stream';
import { BloomstreamError, withPlace } from '../base/errors';
import { MAX_LINE_BYTES, MIB } from '../base/limits';
import { fileChunks, rangeReader, readFully } from '../base/lines';
import { joinFields } from '../base/text';
import { formatBytes } from '../base/units';
import { saveStream } from '../base/writer';
import { recode, unpack } from './packing/unpack';
import type { Compression } from './reading/content';
import { fieldValue, RecordJoiner, StrayQuote } from './rows/fields';
import type { Dialect } from './rows/layout';

export interface Recipe {
  compression?: Compression;
  encoding: string;
  /** Rewrite this dialect as the tidy one, with `skip` lines at the top left blank. */
  tidy?: Dialect & { skip: number };
}

export function hasQuote(path: string): boolean {
  const fd = openSync(path, 'r');
  try {
    const buffer = Buffer.allocUnsafe(MIB);
    for (let count; (count = readSync(fd, buffer)) > 0;) {
      if (buffer.subarray(0, count).includes(34)) return true;
    }
    return false;
  } finally {
    closeSync(fd);
  }
}

/** Whether the last row opens as a spreadsheet's sum does. */
export function endsInTotal(path: string): boolean {
  const fd = openSync(path, 'r');
  const { size } = fstatSync(fd);
  const tail = readFully(rangeReader(fd, Math.max(0, size - 4096), size), Buffer.alloc(4096));
  closeSync(fd);
  return /[\r\n][\t,;|]*(?:grand )?(?:totals?|sum):?[\t,;|][^\r\n]*[\s,;|]*$/i.test(
    tail.toString('latin1'),
  );
}

/** Works on one character for each byte, so that bytes which are not UTF-8 pass unchanged. */
function* tidy(
  path: string,
  dialect: NonNullable<Recipe['tidy']>,
  label: string,
): Generator<Buffer> {
  const joiner = new RecordJoiner(dialect);
  let number = 0;
  const rewrite = (line: string): string => {
    if (++number <= dialect.skip) return '\n';
    if (number === 1) line = line.replace(/^\xef\xbb\xbf/, '');
    if (!joiner.open && !dialect.spaced && !/["\\\t]/.test(line))
      return line.replaceAll(dialect.delimiter, '\t') + '\n';
    const fields = joiner.take(line);
    if (joiner.length > MAX_LINE_BYTES) {
      throw new BloomstreamError(
        `a quote opens a field and is not closed within the limit of ${formatBytes(MAX_LINE_BYTES)}; ` +
          'if quotes are plain text here, pass --no-quotes',
      );
    }
    if (fields === undefined) return '';
    return (
      joinFields(fields.map((field) => fieldValue(field, dialect))) +
      '\n'.repeat(joiner.lines.length)
    );
  };

  try {
    for (const chunk of fileChunks(path)) {
      const lines = chunk.toString('latin1', 0, chunk.length - 1).split('\n');
      yield Buffer.from(lines.map(rewrite).join(''), 'latin1');
    }
    if (joiner.open) throw new StrayQuote();
  } catch (error) {
    throw withPlace(
      error,
      `${label}, line ${number + 1 - (joiner.open ? joiner.lines.length : 0)}`,
    );
  }
}

export async function stageFile(
  input: Readable,
  recipe: Recipe,
  target: string,
  label: string,
  signal?: AbortSignal,
): Promise<void> {
  const plain = `${target}.plain`;
  await saveStream(
    recode(unpack(input, recipe.compression, label), recipe.encoding),
    plain,
    signal,
  );
  if (!recipe.tidy) return renameSync(plain, target);
  await saveStream(tidy(plain, recipe.tidy, label), target, signal);
  rmSync(plain);
}
