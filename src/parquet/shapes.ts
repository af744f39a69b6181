/**
 * The structure of a nested column. Only its leaves are stored. Each entry of a leaf has a definition
 * level, which says how much of its path is present, and a repetition level, which says which list it continues.
 */
import type { SchemaElement, SchemaTree } from 'hyparquet';
import { ensureIntact } from '../base/errors';
import { meaningOf, unsupportedType } from './values';

/** A field of the schema, and the levels that it has where it is present. */
export interface Leaf {
  element: SchemaElement;
  path: string[];
  maxDefinition: number;
  maxRepetition: number;
}

export type Shape = { leaves: Leaf[] } & (
  | { kind: 'value' }
  /** A label is a member's name and its colon in JSON, as a Latin-1 string. */
  | { kind: 'struct'; names: string[]; labels: string[]; members: Shape[] }
  | { kind: 'optional'; definition: number; value: Shape }
  /** A list or, with a key, a map. */
  | { kind: 'repeated'; definition: number; repetition: number; key?: Shape; value: Shape }
);

export function isNested({ type, repetition_type: repetition }: SchemaElement): boolean {
  return !type || repetition === 'REPEATED';
}

function fieldOf({ element }: SchemaTree, parent?: Leaf): Leaf {
  const { repetition_type: repetition } = element;
  return {
    element,
    path: [...(parent?.path ?? []), element.name],
    maxDefinition: (parent?.maxDefinition ?? 0) + Number(repetition !== 'REQUIRED'),
    maxRepetition: (parent?.maxRepetition ?? 0) + Number(repetition === 'REPEATED'),
  };
}

function repeated(field: Leaf, value: Shape, key?: Shape): Shape {
  const { maxDefinition: definition, maxRepetition: repetition } = field;
  const leaves = [...(key?.leaves ?? []), ...value.leaves];
  return { kind: 'repeated', leaves, definition, repetition, key, value };
}

/** Older writers left out the group between a list and its elements. */
function isElementItself({ element, children }: SchemaTree, list: string): boolean {
  return (
    children.length !== 1 ||
    children[0].element.repetition_type === 'REPEATED' ||
    ['array', `${list}_tuple`].includes(element.name)
  );
}

/** The shape of a field where it is present. */
function contentOf({ element, children }: SchemaTree, field: Leaf): Shape {
  if (element.type) return { kind: 'value', leaves: [field] };
  ensureIntact(children.length > 0, `the group ${element.name} has no fields`);
  const meaning = meaningOf(element);
  if (meaning && !/^(?:LIST|MAP)$/.test(meaning.type)) throw unsupportedType(meaning);

  const [inner] = children;
  if (meaning && children.length === 1 && inner.element.repetition_type === 'REPEATED') {
    const entry = fieldOf(inner, field);
    const [first, second] = inner.children.map((child) => shapeOf(child, entry));
    if (meaning.type === 'MAP' && inner.children.length === 2)
      return repeated(entry, second, first);
    return repeated(entry, isElementItself(inner, element.name) ? contentOf(inner, entry) : first);
  }
  const members = children.map((child) => shapeOf(child, field));
  const names = children.map((child) => child.element.name);
  const labels = names.map((name) => Buffer.from(`${JSON.stringify(name)}:`).toString('latin1'));
  return {
    kind: 'struct',
    leaves: members.flatMap(({ leaves }) => leaves),
    names,
    labels,
    members,
  };
}

export function shapeOf(tree: SchemaTree, parent?: Leaf): Shape {
  const field = fieldOf(tree, parent);
  const value = contentOf(tree, field);
  if (tree.element.repetition_type === 'REQUIRED') return value;
  if (tree.element.repetition_type === 'REPEATED') return repeated(field, value);
  return { kind: 'optional', leaves: value.leaves, definition: field.maxDefinition, value };
}

/** The leaves of a field of any type. */
export function leavesOf(tree: SchemaTree, parent?: Leaf): Leaf[] {
  const field = fieldOf(tree, parent);
  return tree.element.type ? [field] : tree.children.flatMap((child) => leavesOf(child, field));
}

/** Bytes of which the file does not say what they are. */
export function isPlainBinary(element: SchemaElement): boolean {
  return !isNested(element) && !meaningOf(element) && /BYTE_ARRAY$/.test(element.type ?? '');
}

/** A column's part of the schema, as a footer lists it. */
export function elementsOf({ element, children }: SchemaTree): SchemaElement[] {
  return [element, ...children.flatMap(elementsOf)];
}
