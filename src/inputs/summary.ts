import { printable, quote } from '../base/text';
import { plural } from '../base/units';
import { columnCount } from '../table/columns';
import type { Layout, Source } from '../table/layout';
import { delimiterName } from './infer/delimiters';

/** A column that a command has chosen, and the flags that choose another. */
export interface ChosenColumn {
  role: 'key' | 'class';
  place: number;
  flags: string;
  /** What is made of its values, if they are not taken as they are. */
  as?: string;
}

const SYNTAXES = {
  lines: 'one key on each line',
  json: 'JSON Lines',
  blanks: 'separated by blanks',
};

/** A column by its name or, if it has none, its position. */
export function columnLabel({ columns }: Layout, place: number): string | number {
  return columns[place] || place + 1;
}

function formOf(source: Source, encoding: string): string[] {
  const { syntax, width, delimiter, quoted, backslash, header, comment } = source;
  if (source.parquet) return ['Parquet'];
  const comments = comment === undefined ? [] : [`comments after ${quote(comment)}`];
  if (syntax === 'lines') return [SYNTAXES.lines, ...comments];
  const list = 'a list (--delimiter, --lines)';
  const delimited = width === 1 ? list : `${delimiterName(delimiter)}-separated (--delimiter)`;
  const quoting = `${quoted ? '' : 'no '}quotes${backslash ? ' with backslashes' : ''}`;
  const details = [quoting, header ? 'header (--no-header)' : 'no header (--header)'];
  return [
    encoding,
    syntax ? SYNTAXES[syntax] : delimited,
    ...(syntax === 'json' ? [] : details),
    ...comments,
  ];
}

/** A table's format in one line. */
export function formatLine(
  label: string,
  source: Source,
  encoding: string,
  roles: ChosenColumn[],
): string {
  const chosen = roles.map(({ role, place, flags, as }) => {
    const column = columnLabel(source, place);
    return `${role} ${typeof column === 'number' ? `column ${column}` : printable(column)}${as ? `, ${as}` : ''} (${flags})`;
  });
  const columns = columnCount(source);
  const form = [...formOf(source, encoding), ...(columns > 1 ? [plural(columns, 'column')] : [])];
  return `${label}: ${[form.join(', '), ...(columns > 1 ? chosen : [])].join('; ')}`;
}
