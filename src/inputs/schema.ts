/** From a table's columns to a result's: how each is read, and the type that it keeps. */
import type { SchemaTree } from 'hyparquet';
import { fail } from '../base/errors';
import { NULL, quote } from '../base/text';
import { holdsNesting, type Form } from '../files/forms';
import { elementsOf, isPlainBinary } from '../parquet/shapes';
import { meaningOf } from '../parquet/values';
import { allColumns } from '../table/columns';
import { checkJsonWidth } from '../table/json-columns';
import { isSpelledType, type KeyType, type SpelledType } from '../table/key-types';
import { decimalOf, fieldInFile, type Choice } from '../table/layout';
import type { Column, ResultType } from '../table/schema';
import { sampleRows, type Table, type TableFile } from './table';

/** A column by its place, or a whole member of JSON's lines by its name. */
export type ColumnRef = number | string;

/** A column on its way to a result. */
export interface Carried {
  choice: Choice;
  column: Column;
}

type Files = Pick<Table, 'files'>;

function isAllJson(files: TableFile[]): boolean {
  return files.length > 0 && files.every(({ source }) => source.syntax === 'json');
}

/** The files that give a column values. */
function holdersOf({ files }: Files, place: number): TableFile[] {
  return files.filter(
    ({ source }) => fieldInFile(source, place) >= 0 || source.own?.constants[place],
  );
}

export function isBinary(table: Files, place: number): boolean {
  const holders = holdersOf(table, place);
  return (
    holders.length > 0 && holders.every(({ source }) => source.types?.[place]?.kind === 'bytes')
  );
}

/** If all of these columns are binary, and one is shown as hex, all are. */
export function showAlike(columns: [table: Files, place: number][]): void {
  if (!columns.every(([table, place]) => isBinary(table, place))) return;
  const types = columns.flatMap(([{ files }, place]) =>
    files.flatMap(({ source }) => source.types?.[place] ?? []),
  );
  const holdsText = types.every((type) => type.holdsText);
  for (const type of types) type.holdsText = holdsText;
}

/** The key type that a column gets without a flag, if that is not text. */
export function keyTypeOf({ files }: Files, place: number): SpelledType | undefined {
  const kinds = files.map(({ source }) => source.types?.[place]?.kind);
  const spelled = kinds.find(isSpelledType);
  // JSON has only strings for times, but a string beside numbers may be anything.
  return spelled === 'number' && kinds.includes('string') ? undefined : spelled;
}

/** Whether a column may be null, its name, and its number in a catalog are no part of its type. */
function signatureOf(tree: SchemaTree): string {
  const [top, ...below] = elementsOf(tree).map((element) => ({ ...element, field_id: 0 }));
  return JSON.stringify([
    { ...top, name: '', repetition_type: top.repetition_type === 'REPEATED' },
    below,
  ]);
}

/** A narrow type may hold a wide one's text as another value, as a float does 0.1. So wide types are tried first. */
function widthOf({ element }: SchemaTree): number {
  return element.type === 'DOUBLE'
    ? Infinity
    : (element.precision ?? Number(element.type === 'INT64'));
}

function isString(type: ResultType): boolean {
  if (typeof type === 'string') return type === 'string';
  return type.trees.some(({ element }) => /^(?:STRING|ENUM)$/.test(meaningOf(element)?.type ?? ''));
}

/** The type of a column that takes values of both. A string is never read as anything else. */
export function mergeTypes(one?: ResultType, other?: ResultType): ResultType | undefined {
  if (!one || !other) return one ?? other;
  if (typeof one === 'string' || typeof other === 'string' || isString(one) !== isString(other))
    return isString(one) || isString(other) ? 'string' : 'json';
  const bySignature = new Map(
    [...one.trees, ...other.trees].map((tree) => [signatureOf(tree), tree]),
  );
  const trees = [...bySignature.values()].sort((a, b) => widthOf(b) - widthOf(a) || 0);
  const isText =
    trees.every(({ element }) => isPlainBinary(element)) && one.holdsText && other.holdsText;
  const hasBinary = trees.some(({ element }) => isPlainBinary(element));
  return hasBinary && (one.holdsText || other.holdsText) && !isText
    ? 'string'
    : { trees, holdsText: isText };
}

/** What the files know a column to be, when its values are read as plain text. */
export function typeOfColumn(table: Files, place: number): ResultType | undefined {
  const typeIn = ({ source, trees }: TableFile): ResultType | undefined => {
    const type = source.types?.[place];
    if (!type) return undefined;
    if (trees)
      return { trees: [trees[fieldInFile(source, place)]], holdsText: type.holdsText ?? false };
    return type.kind === 'string' ? 'string' : 'json';
  };
  return table.files.map(typeIn).reduce(mergeTypes, undefined);
}

/** The names at the top of a JSON table's lines; none for any other table. */
export function membersIn({ files }: Files): string[] {
  if (!isAllJson(files)) return [];
  return [...new Set(files.flatMap(({ format }) => [...(format?.json?.found.members ?? [])]))];
}

/** All that a row holds, as a result of this form takes it: JSON's members if it can nest, and else columns. */
export function wholeRow(table: Files, form: Form | undefined): ColumnRef[] {
  const { files } = table;
  if (files.length === 0) return [];
  const { source } = files[0];
  let refs: ColumnRef[] = allColumns(source);
  if (holdsNesting(form) && isAllJson(files)) {
    const isFolder = (place: number): boolean =>
      files.some((file) => fieldInFile(file.source, place) < 0);
    const fromFolders = allColumns(source).filter(isFolder);
    const names = new Set(fromFolders.map((place) => source.columns[place]));
    refs = [...membersIn(table).filter((name) => !names.has(name)), ...fromFolders];
  }
  if (files.some(({ format }) => format?.json)) checkJsonWidth(source.label, refs.length);
  return refs;
}

/** Reads a column in the spelling that loses least on the way to a result of this form. */
export function carry(table: Files, ref: ColumnRef, form: Form | undefined): Carried {
  if (typeof ref === 'string') {
    const choice: Choice = { column: 0, member: ref, as: holdsNesting(form) ? 'json' : undefined };
    return { choice, column: { name: ref, type: 'json' } };
  }
  const name = table.files[0]?.source.columns[ref] ?? '';
  const type = typeOfColumn(table, ref);
  const carried = (as: Choice['as'], kept = type): Carried => ({
    choice: { column: ref, as },
    column: { name, type: kept },
  });
  const holders = holdersOf(table, ref);
  if (
    holdsNesting(form) &&
    isAllJson(holders) &&
    holders.every(({ source }) => fieldInFile(source, ref) >= 0)
  )
    return carried('json', 'json');
  if (form === 'parquet' && typeof type === 'object' && isBinary(table, ref))
    return carried('hex', { ...type, holdsText: false });
  return carried(form === undefined || form === 'tsv' ? undefined : 'nullable');
}

/** Tells the table's tasks what to read. */
export function planReading({ files }: Files, choices: Choice[], keepsBlanks = false): void {
  for (const { source } of files) Object.assign(source, { choices, keepsBlanks });
}

/** A position counts in the table's columns. Throws if a file lacks that one, since the user may have meant the file's own. */
export function checkPosition({ files }: Files, place: number): void {
  const lacking = files.find(
    ({ source, rows, input }) => rows > 0 && fieldInFile(source, place) < 0 && !input?.folders,
  )?.source;
  if (!lacking?.header) return;
  fail(
    `column ${place + 1} is ${quote(lacking.columns[place])} in the table's first file, and ${lacking.label} has no such column; ` +
      'make their headers agree, or pass --no-header',
  );
}

const HEX = /^(?:[\da-f]{2})*$/;

export type TableColumn = [table: Table, place: number];

/**
 * Two binary columns meet by their bytes. Against text, a binary column is hex if both look so, and
 * otherwise text, so that one stray value does not part all others from their matches.
 */
async function binarySpelling(others: TableColumn[], keyType: KeyType): Promise<Choice['as']> {
  if (keyType === 'bytes' || keyType === 'uuid') return 'hex';
  const text = others.find((other) => !isBinary(...other));
  if (!text) return others.length > 0 ? 'hex' : undefined;
  const sample = await sampleRows(text[0], [text[1]]);
  const isHex = ([key]: string[]): boolean => key === NULL || HEX.test(key.trim().toLowerCase());
  return sample.filter(isHex).length > sample.length / 2 ? undefined : 'text';
}

/** Reads a key column in the spelling in which it meets the keys of the other columns. */
export async function keyChoice(
  [table, column]: TableColumn,
  others: TableColumn[],
  keyType: KeyType,
): Promise<Choice> {
  const hasCommas = table.files.some(({ source }) => decimalOf(source, column) === 'comma');
  if (keyType === 'number' && hasCommas) return { column, as: 'number' };
  return {
    column,
    as: isBinary(table, column) ? await binarySpelling(others, keyType) : undefined,
  };
}
