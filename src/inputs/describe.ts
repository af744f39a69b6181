import { ensure } from '../base/errors';
import { printable, quote } from '../base/text';
import { formatCount, sum } from '../base/units';
import { allColumns } from '../table/columns';
import { decimalOf, type Source } from '../table/layout';
import { delimiterName } from './infer/delimiters';
import { columnLabel, type ChosenColumn } from './summary';
import type { TableFile, TableFormat } from './table';

const SHOWN_ROWS = 3;

/** A table's format in full: the shape of `describe --json`. */
export interface Description {
  form: 'table' | 'list' | 'lines' | 'jsonl' | 'parquet';
  files: number;
  /** What its files are packed in, outermost first. */
  packing: string[];
  encoding: string | null;
  /** Null where nothing separates fields; `space` for runs of blanks. */
  delimiter: string | null;
  quotes: 'none' | 'doubled' | 'backslash';
  comment: string | null;
  header: boolean;
  /** Lines above the first row, the header among them. */
  skipped: number;
  /** Empty without a header. */
  columns: string[];
  width: number;
  key: string | number | null;
  class: string | number | null;
  /** The columns whose numbers have decimal commas. */
  decimalCommas: (string | number)[];
  /** An estimate, from the first rows. */
  rows: number;
  sample: string[][];
  doubts: string[];
}

function formOf({ parquet, syntax, width }: Source): Description['form'] {
  if (parquet) return 'parquet';
  if (syntax === 'json' || syntax === 'lines') return syntax === 'json' ? 'jsonl' : syntax;
  return width === 1 && syntax === undefined ? 'list' : 'table';
}

export function describeFormat(format: TableFormat, files: TableFile[]): Description {
  const { label, source, encoding, roles, warnings } = format;
  ensure(source !== undefined, `${label} is empty: it has no rows`);
  const form = formOf(source);
  const chosen = (wanted: ChosenColumn['role']): string | number | null => {
    const found = roles.find(({ role }) => role === wanted);
    return found ? columnLabel(source, found.place) : null;
  };
  const layers = files.flatMap((file) => file.source.packing?.layers ?? []);
  const kinds = layers.flatMap((layer) =>
    'codec' in layer ? layer.codec : 'start' in layer ? 'archive' : [],
  );
  const places = allColumns(source);
  return {
    form,
    files: files.length,
    packing: [...new Set(kinds)],
    encoding: form === 'lines' || form === 'parquet' ? null : encoding,
    delimiter: form !== 'table' ? null : source.syntax === 'blanks' ? 'space' : source.delimiter,
    quotes: !source.quoted ? 'none' : source.backslash ? 'backslash' : 'doubled',
    comment: source.comment ?? null,
    header: source.header,
    skipped: source.skip,
    columns: source.columns,
    width: places.length,
    key: chosen('key'),
    class: chosen('class'),
    decimalCommas: places
      .filter((place) => decimalOf(source, place) === 'comma')
      .map((place) => columnLabel(source, place)),
    rows: sum(files.map(({ rows }) => rows)),
    sample: files[0].format?.rows.slice(0, SHOWN_ROWS) ?? [],
    doubts: warnings,
  };
}

export function descriptionText(description: Description): string {
  const { form, files, packing, encoding, delimiter, quotes, comment, skipped, columns, key } =
    description;
  const facts = {
    ...{ form, files, packing, encoding },
    delimiter: delimiter === null || delimiter === 'space' ? delimiter : delimiterName(delimiter),
    ...{ quotes, comment, header: description.header ? 'yes' : 'no', skipped, columns, key },
    class: description.class,
    'decimal ,': description.decimalCommas,
    rows: `about ${formatCount(description.rows)}`,
  };
  const lines = [
    ...Object.entries(facts).map(([name, fact]) => [name, [fact ?? []].flat().join(', ')]),
    ...description.sample.map((fields) => ['row', fields.map(quote).join(' ')]),
    ...description.doubts.map((warning) => ['doubt', warning]),
  ];
  const filled = lines.filter(([, fact]) => fact !== '');
  return filled.map(([name, fact]) => `${name.padEnd(10)} ${printable(fact)}`).join('\n');
}
