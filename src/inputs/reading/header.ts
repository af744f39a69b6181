import { foldName } from '../rows/columns';
import { isBlank } from '../rows/fields';
import { isMissing, looksNumeric } from '../rows/numbers';
import { isComment, type Reading, type SampleRecord } from './dialect';

/** How far down a header is looked for, and how much of the table a record is compared with. */
const [SEARCH_RECORDS, COMPARED] = [50, 100];

/** What a record's cells look like, beside the columns below them. */
type Look = 'header' | 'likely header' | 'data' | 'doubtful data' | 'mixed' | 'unknown';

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

function lookOf(record: SampleRecord, below: SampleRecord[]): Look {
  // Files that were put end to end have their header again further down.
  const copies = below.filter(({ fields }) => fields.join() === record.fields.join());
  const others =
    copies.length * 2 < below.length ? below.filter((each) => !copies.includes(each)) : below;
  const columnAt = (place: number): string[] =>
    others.map(({ fields }) => fields[place] ?? '').filter((value) => !isMissing(value));
  const votes = new Set(
    record.fields.slice(0, COMPARED).map((cell, i) => voteOf(cell, columnAt(i))),
  );
  const named = votes.has('number') || votes.has('id');
  if (votes.has('value')) return named ? 'mixed' : 'data';
  if (votes.has('year')) return 'doubtful data';
  if (!named) return 'unknown';
  return votes.has('number') ? 'header' : 'likely header';
}

function filled({ fields }: SampleRecord): number {
  return fields.filter((field) => !isBlank(field)).length;
}

export interface Heading {
  header?: SampleRecord;
  /** The choice, either way, rests on too little for it to pass without a word. */
  unsure?: boolean;
}

/**
 * Finds the header: the first full record that has an expected name or, failing that, that looks
 * unlike the columns below it. The search ends at the first record that is plainly data.
 */
export function findHeader({ records, width }: Reading, names: string[], told?: boolean): Heading {
  if (told === false) return {};
  const wanted = new Set(names.map(foldName));
  const hasName = ({ fields }: SampleRecord): boolean => {
    const hits = fields.filter((field) => wanted.has(foldName(field))).length;
    // A film may be called "Title"; then numbers stand beside it.
    return (
      hits > 0 && fields.filter((field) => looksNumeric(field) && !isYear(field)).length <= hits
    );
  };
  const fullWidth = Math.min(width, Math.max(...records.map(filled)));
  const lookAt = (i: number): Look => lookOf(records[i], records.slice(i + 1, i + COMPARED));
  const isHeading = (i: number): boolean =>
    i < records.length && (hasName(records[i]) || lookAt(i).endsWith('header'));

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

  // Only a title, which fills fewer cells, may stand above a header that is known by its looks.
  const first = top.find(({ record }) => filled(record) >= fullWidth);
  const indexed = top.find(({ record }) => filled(record) >= Math.max(fullWidth - 1, 2));
  const found = [first, indexed].find((each) => each?.look.endsWith('header'));
  if (found) return { header: found.record, unsure: !told && found.look !== 'header' };
  if (told) return { header: (indexed ?? first ?? top[0])?.record ?? records[0] };
  return { unsure: top[0]?.look === 'unknown' || top[0]?.look === 'doubtful data' };
}
