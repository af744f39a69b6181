import { UsageError } from '../../base/errors';
import { grouped, text, toggle, value, type Reader, type Values } from '../../base/flags';
import { oneOf } from '../../base/values';
import { checkDelimiter } from './delimiters';

const GROUP = 'Reading tables (worked out unless given):';

const readComment: Reader<string> = (comment) => {
  if (/^[^\r\n]{1,100}$/.test(comment)) return comment;
  throw new UsageError('--comment takes the few characters that open a comment, such as "#"');
};

/** What a bare task can be told of its stdin. */
export const DIALECT_FLAGS = grouped(GROUP, {
  lines: toggle('Each line is one key, byte for byte'),
  delimiter: value(
    'tab, comma, semicolon, pipe, ctrl-a, space (any run of blanks) or a character',
    checkDelimiter,
  ),
  comment: value('Lines that open with this are not rows', readComment),
  header: toggle('The first row names the columns (or --no-header)'),
  quotes: toggle('Fields may be in quotes (or --no-quotes)'),
  backslash: toggle('A quote in quotes is written \\", as by Spark (or --no-backslash)'),
  escaped: toggle("Decode \\t, \\n and \\\\, as in this product's own TSV"),
  decimal: value('point or comma, where 1,234 could be either', oneOf(['point', 'comma'])),
});

export const FORMAT_FLAGS = {
  ...DIALECT_FLAGS,
  ...grouped(GROUP, {
    multiline: toggle(
      "A cluster's CSV file has line breaks in quotes, though its first rows have none",
    ),
    encoding: text('A code page, such as windows-1251'),
  }),
};

/** What the user says of a table's format. What is left out is inferred from the content. */
export type TableOptions = Values<typeof FORMAT_FLAGS>;

export interface InferOptions extends TableOptions {
  /** Columns that the header may have. */
  names: string[];
  /** Its rows are keys for a filter, so a line that may be a header is better kept than lost. */
  keepsKeys?: boolean;
  /** No column was asked for, so the file may be a plain list of keys. */
  mayBeList?: boolean;
  /** The file's name ends in `.csv`, which is all that tells a CSV of one column from a list. */
  isNamedCsv?: boolean;
  /** It follows another file, so only names make a header. */
  byNameOnly?: boolean;
}
