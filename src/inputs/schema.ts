/** From the types of the inputs' Parquet columns to the schema of a result. */
import type { SchemaTree } from 'hyparquet';
import { elementsOf, isPlainBinary } from '../parquet/shapes';
import { placeInTable, type Source } from '../table/layout';
import { uniqueNames, type Column, type Schema } from '../table/schema';

interface TypedFile {
  source: Source;
  trees?: SchemaTree[];
}

/** A column of one file. `types` has its kind of key at `place`. */
interface FileColumn {
  tree: SchemaTree;
  types: string[];
  place: number;
}

function columnsByName(files: TypedFile[]): Map<string, FileColumn[]> {
  const byName = new Map<string, FileColumn[]>();
  for (const { source, trees = [] } of files) {
    trees.forEach((tree, field) => {
      const column = { tree, types: source.types ?? [], place: placeInTable(source, field) };
      if (!byName.get(tree.element.name)?.push(column)) byName.set(tree.element.name, [column]);
    });
  }
  return byName;
}

/** So that equal values meet, a binary column that is hex in one file becomes hex in all. */
export function agreeOnBinary(files: TypedFile[]): void {
  for (const columns of columnsByName(files).values()) {
    const binary = columns.filter(({ tree }) => isPlainBinary(tree.element));
    if (binary.some(({ types, place }) => types[place] === 'bytes'))
      for (const { types, place } of binary) types[place] = 'bytes';
  }
}

/** Whether a column may be null, and its number in a catalog, are no part of its type. */
function typeOf({ tree }: FileColumn): string {
  const [top, ...below] = elementsOf(tree).map((element) => ({ ...element, field_id: 0 }));
  return JSON.stringify([{ ...top, repetition_type: top.repetition_type === 'REPEATED' }, below]);
}

/** A result's column has the type of the files' columns of its name, if they agree on one. */
export function schemaOf(files: TypedFile[], header?: string[]): Schema {
  const byName = columnsByName(files);
  const names = header ?? Array<string>(byName.size).fill('');
  const columns = uniqueNames(names).map((unique, i): Column => {
    const namesakes = byName.get(unique) ?? [];
    if (new Set(namesakes.map(typeOf)).size !== 1) return { name: names[i] };
    const [{ tree, types, place }] = namesakes;
    return { name: names[i], parquet: { tree, holdsText: types[place] === 'string' } };
  });
  return { header: header !== undefined, columns };
}
