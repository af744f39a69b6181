import { grouped, text, toggle, value, type Values } from '../../base/flags';
import { oneOf } from '../../base/values';
import { checkDelimiter } from './dialect';

const READING = 'Reading tables (worked out unless given):';

/** What a bare task can be told of its stdin. */
export const DIALECT_FLAGS = grouped(READING, {
  delimiter: value('tab, comma, semicolon, pipe or a character', checkDelimiter),
  header: toggle('The first row names the columns (or --no-header)'),
  quotes: toggle('Fields may be in quotes (or --no-quotes)'),
  escaped: toggle("Decode \\t, \\n and \\\\, as in this product's own TSV"),
  decimal: value('point or comma, where 1,234 could be either', oneOf(['point', 'comma'])),
});

export const READING_FLAGS = {
  ...DIALECT_FLAGS,
  ...grouped(READING, {
    multiline: toggle('A CSV file on HDFS has line breaks in quotes'),
    encoding: text('A code page, such as windows-1251'),
  }),
};

/** What the user says of a table's form. What is left out is worked out from the content. */
export type TableOptions = Values<typeof READING_FLAGS>;
