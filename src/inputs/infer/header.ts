import { isIdName, withoutSigns } from '../../table/columns';
import { isBlank } from '../../table/fields';
import { isMissing, looksNumeric } from '../../table/numbers';
import { isComment, type ParsedSample, type SampleRecord } from './dialect';
import type { InferOptions } from './flags';

/** How far down a header is looked for, and how much of the table a record is compared with. */
const [SEARCH_RECORDS, COMPARED] = [50, 100];

/** What a record's cells look like, beside the columns below them. */
type Look = 'named' | 'header' | 'likely header' | 'data' | 'doubtful data' | 'mixed' | 'unknown';

/** `tt0000001` and `tt42` have one shape, and `tconst` another. */
function shapeOf(cell: string): string {
  return cell.trim().replace(/\d+/g, '0');
}

function isYear(cell: string): boolean {
  return /^(?:19|20)\d\d$/.test(cell.trim());
}

function voteOf(cell: string, column: string[]): 'number' | 'id' | 'value' | 'year' | undefined {
  if (isMissing(cell)) return undefined;
  if (isYear(cell) && column.length > 0 && !column.some(isYear)) return 'year';
  const shapes = new Set(column.map(shapeOf));
  if (looksNumeric(cell) || shapes.has(shapeOf(cell))) return 'value';
  if (column.filter(looksNumeric).length > column.length * 0.6) return 'number';
  // A word over ids of one pattern is a name. Over `bob1` and `carol2`, it may as well be `alice`.
  const patterned =
    shapes.size <= Math.ceil(column.length / 10) && column.every((id) => /\d/.test(id));
  return patterned && column.length > 0 && !/\d/.test(cell) ? 'id' : undefined;
}

function isSame(one: string[], other: string[]): boolean {
  const bare = (cell: string): string => cell.replace(/^\ufeff/, '');
  return one.length === other.length && one.every((cell, i) => bare(cell) === bare(other[i]));
}

function lookOf(record: SampleRecord, below: SampleRecord[]): Look {
  // Files that were put end to end have their header again further down.
  const copies = below.filter(({ fields }) => isSame(fields, record.fields));
  const others =
    copies.length * 2 < below.length ? below.filter((each) => !copies.includes(each)) : below;
  const columnAt = (place: number): string[] =>
    others.map(({ fields }) => fields[place] ?? '').filter((value) => !isMissing(value));
  const votes = new Set(
    record.fields.slice(0, COMPARED).map((cell, i) => voteOf(cell, columnAt(i))),
  );
  if (readsAsNames(record, others)) return 'named';
  const named = votes.has('number') || votes.has('id');
  if (votes.has('value')) return named ? 'mixed' : 'data';
  if (votes.has('year')) return 'doubtful data';
  if (!named) return 'unknown';
  return votes.has('number') ? 'header' : 'likely header';
}

/** Words that name columns far more often than they are values. */
const COLUMN_WORDS = new Set(
  (
    'account address age amount author brand category city class code color colour comment company count country ' +
    'created currency customer date day department description domain email first firstname gender genre group hash ' +
    'host id index ip item key kind label language last lastname level link location login mail month movie name note ' +
    'number owner path phone price product quantity rank rating region role score sex size sku source state status ' +
    'tag target team text time timestamp title total type updated url user username value word year zip'
  ).split(' '),
);

function isColumnWord(cell: string): boolean {
  const words = cell.trim().split(/[ _.-]+|(?<=[a-z])(?=[A-Z])/);
  const last = words[words.length - 1].toLowerCase();
  return /^[\p{L} _.-]{1,40}$/u.test(cell) && words.length <= 3 && COLUMN_WORDS.has(last);
}

/** Text above text is a header if most of its cells are such words, and none comes again in its column. */
function readsAsNames({ fields }: SampleRecord, below: SampleRecord[]): boolean {
  const recurs = (cell: string, i: number): boolean =>
    below.some(
      (row) =>
        row.fields[i] === cell && !isSame(row.fields, fields) && !row.fields.every(isColumnWord),
    );
  const isWord = (cell: string): boolean => /^[\p{L}_][\p{L}\p{N} _.()-]*$/u.test(cell.trim());
  const words = fields.filter(isColumnWord).length;
  const isLabel = (_: string, i: number): boolean =>
    below.length >= 6 && new Set(below.map((row) => row.fields[i])).size <= below.length / 3;
  const enough =
    words > fields.length / 2 ||
    (isColumnWord(fields[0]) && fields.slice(0, COMPARED).some(isLabel));
  if (fields.length < 2) return false;
  return enough && fields.every(isWord) && !fields.slice(0, COMPARED).some(recurs);
}

function filled({ fields }: SampleRecord): number {
  return fields.filter((field) => !isBlank(field)).length;
}

export interface Heading {
  header?: SampleRecord;
  /** The evidence is weak, so the user should be warned. */
  unsure?: boolean;
}

/**
 * Finds the header: the first full record that has an expected name or, failing that, that looks
 * unlike the columns below it. The search ends at the first record that is plainly data.
 */
export function findHeader(
  { records, width, dialect }: ParsedSample,
  options: InferOptions,
): Heading {
  const { names, header: stated, keepsKeys } = options;
  if (stated === false || records.length === 0) return {};
  const wanted = new Set(names.map(withoutSigns));
  const hasName = ({ fields }: SampleRecord): boolean => {
    const hits = fields.filter((field) => wanted.has(withoutSigns(field))).length;
    // A film may be called "Title"; then numbers stand beside it.
    const numbers = fields.filter((field) => looksNumeric(field) && !isYear(field)).length;
    return hits > 0 && numbers <= hits;
  };
  const fullWidth = Math.min(width, Math.max(...records.map(filled)));
  const lookAt = (i: number): Look => lookOf(records[i], records.slice(i + 1, i + COMPARED));
  const isHeading = (i: number): boolean =>
    i < records.length && (hasName(records[i]) || /header|named/.test(lookAt(i)));

  // In a list of keys, only the first line can be a header, and only if it is clearly a column's name.
  if (width === 1 && keepsKeys && !stated) {
    const [first] = records;
    const isOnlyWord = records.findLastIndex(({ fields }) => /^[\p{L}_ ]+$/u.test(fields[0])) === 0;
    const isId = lookAt(0) === 'header' && isIdName(first.fields[0]);
    return hasName(first) || isId
      ? { header: first }
      : { unsure: lookAt(0).endsWith('header') || isColumnWord(first.fields[0]) || isOnlyWord };
  }

  const top: { record: SampleRecord; look: Look }[] = [];
  let narrowNamed: SampleRecord | undefined;
  for (const [i, record] of records.slice(0, SEARCH_RECORDS).entries()) {
    // A header may itself open with `#`, but not where another follows.
    if (isComment(record) && (filled(record) < fullWidth || isHeading(i + 1))) continue;
    if (record.fields.length < fullWidth) {
      if (hasName(record) && filled(record) > 1) narrowNamed = record;
      continue;
    }
    if (hasName(record) && filled(record) >= Math.min(2, fullWidth)) return { header: record };
    top.push({ record, look: lookAt(i) });
    if (top[top.length - 1].look.endsWith('data')) break;
  }
  if (narrowNamed) return { header: narrowNamed };

  // A header without an expected name must be the first full record. Only titles, with fewer cells, may precede it.
  const first = top.find(({ record }) => filled(record) >= fullWidth);
  const indexed = top.find(({ record }) => filled(record) >= Math.max(fullWidth - 1, 2));
  const byLooks = !options.byNameOnly && dialect.delimiter !== '\x01';
  // A word above ids may be a key. It is kept as one, unless it is a usual name for a column.
  const isHeader = (each?: (typeof top)[0]): boolean =>
    each?.look === 'named' ||
    (byLooks && each?.look === 'header') ||
    (byLooks &&
      each?.look === 'likely header' &&
      (!keepsKeys || each.record.fields.some(isColumnWord)));
  const found = [first, indexed].find(isHeader);
  // A word above numbers may stand for a missing one, and then the row's key would be lost.
  const isSure = (record: SampleRecord, look: Look): boolean =>
    look === 'named' ||
    (look === 'header' &&
      (!keepsKeys || record.fields.some((cell) => isColumnWord(cell) || isIdName(cell))));
  if (found) return { header: found.record, unsure: !stated && !isSure(found.record, found.look) };
  if (stated) return { header: (indexed ?? first ?? top[0])?.record ?? records[0] };
  return { unsure: top.length > 0 && top[0].look !== 'data' && top[0].look !== 'mixed' };
}
