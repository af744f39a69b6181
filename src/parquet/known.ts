/** Rows travel as text. What Parquet said of their columns is kept here, by name, for one command. */
import type { SchemaElement, SchemaTree } from 'hyparquet';
import type { Source } from '../table/layout';

export interface KnownColumn {
  tree: SchemaTree;
  holdsText: boolean;
}

/** A column of one file, and its place there. */
interface Sighting {
  tree: SchemaTree;
  source: Source;
  place: number;
}

/** By the command's workspace. */
const sightings = new WeakMap<object, Map<string, Sighting[]>>();

/** The names that Spark gives to the columns of a file without a header. */
export function unnamedColumn(place: number): string {
  return `_c${place}`;
}

/** Bytes of which the file does not say what they are. */
export function isPlainBinary(element: SchemaElement): boolean {
  const { type = '', logical_type: logical, converted_type: older } = element;
  return (
    type.endsWith('BYTE_ARRAY') && element.repetition_type !== 'REPEATED' && !logical && !older
  );
}

/** A column's part of the schema, as a footer lists it. */
export function elementsOf({ element, children }: SchemaTree): SchemaElement[] {
  return [element, ...children.flatMap(elementsOf)];
}

/** A source lists its `types` in the table's order, which need not be the file's. */
export function placeInTable({ own }: Source, place: number): number {
  return own?.places.indexOf(place) ?? place;
}

function kindOf({ source, place }: Sighting): string | undefined {
  return source.types?.[placeInTable(source, place)];
}

function isBinary({ tree }: Sighting): boolean {
  return isPlainBinary(tree.element);
}

/** Whether a column may be null, and its number in a catalog, are no part of its type. */
function typeOf({ tree }: Sighting): string {
  const [top, ...below] = elementsOf(tree).map((element) => ({ ...element, field_id: 0 }));
  return JSON.stringify([{ ...top, repetition_type: top.repetition_type === 'REPEATED' }, below]);
}

/** So that equal values meet, a binary column that is hex in one file becomes hex in all. */
export function noteColumns(workspace: object, source: Source, trees: SchemaTree[]): void {
  const byName = sightings.get(workspace) ?? new Map<string, Sighting[]>();
  sightings.set(workspace, byName);
  trees.forEach((tree, place) => {
    const seen = byName.get(tree.element.name) ?? [];
    byName.set(tree.element.name, seen);
    const sighting = { tree, source, place };
    const earlier = isBinary(sighting) ? seen.findLast(isBinary) : undefined;
    seen.push(sighting);
    if (!earlier || kindOf(earlier) === kindOf(sighting)) return;
    for (const { source: owner, place: at } of seen.filter(isBinary))
      owner.types?.splice(placeInTable(owner, at), 1, 'bytes');
  });
}

/** The type of the inputs' columns of that name, if they agree on one. */
export function knownColumn(workspace: object, name: string): KnownColumn | undefined {
  const seen = sightings.get(workspace)?.get(name) ?? [];
  if (new Set(seen.map(typeOf)).size !== 1) return undefined;
  return { tree: seen[0].tree, holdsText: kindOf(seen[0]) === 'string' };
}
