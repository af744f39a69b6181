import { foldName } from '../columns';
import { isBlank } from '../fields';
import { isMissing, looksNumeric } from '../numbers';
import { isComment, type Reading, type SampleRecord } from './dialect';

/** How far down a header is looked for. */
const SEARCH_RECORDS = 50;

/** `tt0000001` and `tt42` have one shape, and `tconst` another. */
function shapeOf(cell: string): string {
  return cell.trim().replace(/\d+/g, '0');
}

function most(values: string[], test: (value: string) => boolean): boolean {
  return values.filter(test).length > values.length * 0.6;
}

/** Counts the cells of a record that look like names, and like values, of the columns below. */
function judge(record: SampleRecord, below: SampleRecord[]): { names: number; values: number } {
  let [names, values] = [0, 0];
  record.fields.slice(0, 100).forEach((cell, i) => {
    const column = below.map(({ fields }) => fields[i] ?? '').filter((value) => !isMissing(value));
    if (isMissing(cell)) return;
    const shape = shapeOf(cell);
    const familiar = (value: string): boolean => shapeOf(value) === shape;
    if (looksNumeric(cell) || column.some(familiar)) values++;
    else if (most(column, looksNumeric)) names++;
    else if (!/\d/.test(cell) && most(column, (value) => /\d/.test(value))) names++;
  });
  return { names, values };
}

export interface Heading {
  header?: SampleRecord;
  /** Nothing showed whether the first record is a header, and it was kept as a row. */
  unsure?: boolean;
}

/**
 * Finds the header: the record that has an expected name or, failing that, the first full one that
 * looks unlike the columns below it. The search ends at the first record that is plainly data.
 */
export function findHeader({ records, width }: Reading, names: string[], told?: boolean): Heading {
  if (told === false) return {};
  const wanted = new Set(names.map(foldName));
  const filled = ({ fields }: SampleRecord): number =>
    fields.filter((field) => !isBlank(field)).length;
  const usedWidth = Math.min(width, Math.max(...records.map(filled)));

  const candidates: { record: SampleRecord; looksNamed: boolean }[] = [];
  let firstData: SampleRecord | undefined;
  for (const [i, record] of records.slice(0, SEARCH_RECORDS).entries()) {
    const hits = record.fields.filter((field) => wanted.has(foldName(field))).length;
    if (hits > 0 && (filled(record) > 1 || usedWidth === 1)) return { header: record };
    if (record.fields.length < usedWidth || (isComment(record) && filled(record) < width)) continue;
    const votes = judge(record, records.slice(i + 1, i + 100));
    if (votes.values > 0 && votes.names === 0) {
      firstData = record;
      break;
    }
    candidates.push({ record, looksNamed: votes.names > 0 && votes.values === 0 });
  }

  // Only a title, which fills fewer cells, may stand above a header that is known by its looks.
  const full = candidates.find(
    ({ record }) => filled(record) >= Math.max(usedWidth - 1, Math.min(2, usedWidth)),
  );
  const best = candidates.find(
    ({ record, looksNamed }) => looksNamed && filled(record) >= usedWidth,
  );
  const above = candidates.slice(0, best ? candidates.indexOf(best) : 0);
  if (best && above.every(({ record }) => filled(record) < usedWidth))
    return { header: best.record };
  if (full?.looksNamed) return { header: full.record };
  if (told) return { header: full?.record ?? firstData ?? records[0] };
  const first = candidates[0]?.record;
  const votes = first && judge(first, records.slice(records.indexOf(first) + 1));
  return { unsure: votes?.names === 0 && votes.values === 0 };
}
