/** Rows travel as text. A result's column gets its type back from the input's column of that name. */
import type { SchemaElement, SchemaTree } from 'hyparquet';
import type { Workspace } from '../../steps/workspace';

export interface KnownColumn {
  tree: SchemaTree;
  holdsText: boolean;
}

/** By name; undefined where the inputs disagree. */
const columnsRead = new WeakMap<Workspace, Map<string, KnownColumn | undefined>>();

/** The names that Spark gives to the columns of a file without a header. */
export function unnamedColumn(place: number): string {
  return `_c${place}`;
}

/** A column's part of the schema, as a footer lists it. */
export function elementsOf({ element, children }: SchemaTree): SchemaElement[] {
  return [element, ...children.flatMap(elementsOf)];
}

/** Whether a column may be null, and its number in a catalog, are no part of its type. */
function typeOf({ tree, holdsText }: KnownColumn): string {
  const [top, ...below] = elementsOf(tree).map((element) => ({ ...element, field_id: 0 }));
  const repeats = top.repetition_type === 'REPEATED';
  return JSON.stringify([{ ...top, repetition_type: repeats }, below, holdsText]);
}

export function noteColumn(workspace: Workspace, column: KnownColumn): void {
  const columns = columnsRead.get(workspace) ?? new Map<string, KnownColumn | undefined>();
  const { name } = column.tree.element;
  const earlier = columns.has(name) ? columns.get(name) : column;
  columns.set(name, earlier && typeOf(earlier) === typeOf(column) ? earlier : undefined);
  columnsRead.set(workspace, columns);
}

export function knownColumn(workspace: Workspace, name: string): KnownColumn | undefined {
  return columnsRead.get(workspace)?.get(name);
}
