import { BloomstreamError } from '../../base/errors';
import { sum } from '../../base/units';
import { withoutSigns } from '../../table/columns';
import {
  isBlank,
  PLAINLY_QUOTED,
  RecordJoiner,
  splitFields,
  StrayQuote,
  type Quoting,
} from '../../table/fields';
import type { Dialect } from '../../table/layout';
import { BLANKS, CTRL_A, DELIMITERS } from './delimiters';
import type { InferOptions } from './flags';

export interface SampleRecord {
  fields: string[];
  /** The 1-based numbers of its first and last lines. */
  line: number;
  lastLine: number;
}

/** A sample, as one dialect reads it. */
export interface ParsedSample {
  dialect: Dialect;
  /** Its records, without the blank ones. */
  records: SampleRecord[];
  /** The commonest number of fields above one, and the share of records that have it. */
  width: number;
  share: number;
}

export function isComment({ fields }: Pick<SampleRecord, 'fields'>): boolean {
  return /^(?:#|\/\/|```|sep=)/.test(fields[0]);
}

function read(lines: string[], dialect: Dialect): ParsedSample {
  const joiner = new RecordJoiner(dialect);
  const records: SampleRecord[] = [];
  try {
    lines.forEach((line, i) => {
      const fields = joiner.take(line);
      if (fields === undefined || fields.every(isBlank)) return;
      records.push({ fields, line: i + 2 - joiner.lines.length, lastLine: i + 1 });
    });
  } catch (error) {
    if (!(error instanceof StrayQuote)) throw error;
    joiner.open = true;
  }
  // A quote left open counts against this dialect, and is reported with its place later on.
  if (joiner.open)
    records.push({ fields: joiner.lines[0].split(dialect.delimiter), line: 0, lastLine: 0 });

  const uncommented = records.filter((record) => !isComment(record));
  const voters = uncommented.length > 0 ? uncommented : records;
  const counts = new Map<number, number>();
  for (const { fields } of voters)
    if (fields.length > 1) counts.set(fields.length, (counts.get(fields.length) ?? 0) + 1);
  const [width, count] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [1, 0];
  return { dialect, records, width, share: count / Math.max(voters.length, 1) };
}

/**
 * Tab-separated text has no quoting, and a title may open with a quote. It is taken as quoted only
 * if nearly every record opens with one, if a quoted field has doubled quotes, or if quotes are what
 * keeps its records whole.
 */
function readTabs(lines: string[], base: Dialect): ParsedSample {
  const { escaped } = base;
  const plain = read(lines, { ...base, delimiter: '\t', quoted: false });
  if (escaped || !lines.some((line) => line.includes('"'))) return plain;
  const quoted = read(lines, { ...plain.dialect, quoted: true });
  const opening = quoted.records.filter(({ line }) => /^ *"/.test(lines[line - 1] ?? ''));
  const first = lines.find((line) => /\S\t\S/.test(line)) ?? '';
  const headerQuoted = /^"[^"]*"(?:\t"[^"]*")+\t?$/.test(first);
  const throughout = headerQuoted || opening.length > Math.max(1, quoted.records.length * 0.8);
  const closes = quoted.records.every(({ line }) => line > 0);
  const doubles = lines.some((line) => line.split('\t').some((f) => PLAINLY_QUOTED.test(f)));
  if (quoted.share < plain.share) return plain;
  return throughout || (closes && (doubles || quoted.share > plain.share)) ? quoted : plain;
}

/** How many records have a field that opens with a quote and is not one quoted value, or have a field too many. */
function irregular(lines: string[], { records, width, dialect }: ParsedSample): number {
  // An open quote has swallowed all lines after it, unless the sample merely ends inside it.
  const swallowed = lines.length - Math.max(0, ...records.map(({ lastLine }) => lastLine));
  const weightOf = ({ fields, line, lastLine }: SampleRecord): number => {
    if (line === 0) return swallowed;
    const seen: Quoting = { quoted: [] };
    splitFields(lines.slice(line - 1, lastLine).join('\n'), dialect, seen);
    return Number(seen.hasStray || fields.length > width);
  };
  return sum(records.map(weightOf));
}

/** Quotes in quotes are doubled, unless taking them behind backslashes leaves fewer records irregular. */
function readQuoted(lines: string[], dialect: Dialect): ParsedSample {
  const isUndecided = dialect.quoted && dialect.backslash === undefined;
  if (!isUndecided || !lines.some((line) => line.includes('\\"'))) return read(lines, dialect);
  const [doubled, escaped] = [false, true].map((backslash) =>
    read(lines, { ...dialect, backslash, loose: false }),
  );
  return irregular(lines, escaped) < irregular(lines, doubled) ? escaped : read(lines, dialect);
}

/** Lines that hold a delimiter only now and then, such as links, are a list. */
function isPatchy({ records, width }: ParsedSample): boolean {
  const firstWide = records.findIndex(({ fields }) => fields.length > 1);
  const body = records.slice(Math.max(0, firstWide)).filter((record) => !isComment(record));
  const areMany = (holds: (fields: string[]) => boolean): boolean =>
    body.filter(({ fields }) => holds(fields)).length >= Math.max(2, body.length / 20);
  const isLink = (fields: string[]): boolean =>
    /^[a-z]+:\/\//.test(fields[0]) && fields.length !== width;
  return areMany(({ length }) => length === 1) || areMany(isLink);
}

function spansLines({ records }: ParsedSample): boolean {
  return records.some(({ line, lastLine }) => line !== lastLine);
}

function namesHeader({ records }: ParsedSample, names: string[]): boolean {
  const wanted = new Set(names.map(withoutSigns));
  const isHeader = ({ fields }: SampleRecord): boolean =>
    fields.length > 1 && fields.some((field) => wanted.has(withoutSigns(field)));
  return records.slice(0, 50).some(isHeader);
}

/** Decides the delimiter and the quoting. */
export function inferDialect(lines: string[], options: InferOptions): ParsedSample {
  const { names, quotes, escaped = false, backslash, comment } = options;
  const base: Dialect = { delimiter: '\t', quoted: false, escaped, backslash, comment };
  const readWith = (delimiter: string): ParsedSample => {
    if (delimiter === BLANKS)
      return read(lines, { ...base, delimiter: ' ', quoted: quotes ?? false, syntax: 'blanks' });
    if (delimiter === '\t' && quotes === undefined && !backslash)
      return readTabs(lines, { ...base, loose: !escaped });
    const quoted = quotes ?? (!escaped && delimiter !== CTRL_A);
    const loose = quoted && backslash === undefined;
    return readQuoted(lines, { ...base, delimiter, quoted, loose });
  };
  const stated = options.delimiter ?? (escaped ? '\t' : undefined);
  if (stated !== undefined) return readWith(stated);

  const hive = lines.some((line) => line.includes(CTRL_A)) && readWith(CTRL_A);
  if (hive && hive.share > 0.9) return hive;
  // A tab in each row, and none in the header, is part of a value.
  const csv =
    options.isNamedCsv && !lines[0].includes('\t') && lines[1]?.includes('\t') && readWith(',');
  if (csv && csv.share === 1) return csv;
  const tabs = readWith('\t');
  if (tabs.share > 0.9 && !lines.some((line) => /(?:^|[,;|])"/.test(line))) return tabs;
  const samples = [tabs, ...[';', '|', ','].map(readWith)];
  // Values that span many lines, such as stack traces, may have a tab in each.
  const isWhole = (sample: ParsedSample): boolean =>
    spansLines(sample) && sample.share >= tabs.share;
  if (tabs.share > 0.9) return samples.find(isWhole) ?? tabs;
  const named = samples.filter((sample) => namesHeader(sample, names));
  if (named.length === 1) return named[0];

  const [best, second] = samples.toSorted((a, b) => b.share - a.share);
  if (best.share <= 0.5 || (best !== tabs && options.mayBeList && isPatchy(best))) {
    const commas = samples[3];
    // A one-column CSV shows itself only by its quotes.
    const needsQuotes =
      lines.some((line) => /^"(?:.*,.*)?"$/.test(line)) ||
      (spansLines(commas) && irregular(lines, commas) === 0);
    const isCsv = tabs.share === 0 && commas.share === 0 && needsQuotes;
    if (isCsv || tabs.share > 0) return isCsv ? commas : tabs;
    // In a list, only quotes around every line are not part of the keys, unless its name says CSV.
    const bare = read(lines, { ...base, quoted: quotes ?? options.isNamedCsv === true });
    if (bare.dialect.quoted) return bare;
    return bare.records.every(({ fields }) => /^".*"$/.test(fields[0])) ? tabs : bare;
  }
  if (best.share > second.share || best === tabs) return best;
  // A decimal comma stands between digits, and is as regular as any delimiter.
  const decimalCommas =
    second.dialect.delimiter === ',' && !lines.some((line) => /\D,|,\D/.test(line));
  if (decimalCommas || best.width > second.width) return best;
  if (second.width > best.width) return second;
  const [one, other] = [best, second].map(({ dialect }) => DELIMITERS.get(dialect.delimiter));
  throw new BloomstreamError(
    `its delimiter could be ${one} or ${other}; say which with --delimiter, or pass --lines if each line is one key`,
  );
}
