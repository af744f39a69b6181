/** From JSON to the levels and values of a shape's leaves: the inverse of src/parquet/read/nested.ts. */
import { itemsOf, membersOf, stringOf } from '../../table/json';
import type { Leaf, Shape } from '../shapes';
import { meaningOf } from '../values';

export interface Shreds {
  repetitions: number[];
  definitions: number[];
  /** UTF-8, as Latin-1 strings. */
  texts: string[];
}

/** The text is not JSON of that shape. */
class Misfit extends Error {}

function fitting<T>(part: T | undefined): T {
  if (part === undefined) throw new Misfit();
  return part;
}

class Shredder {
  readonly shreds = new Map<Leaf, Shreds>();

  constructor({ leaves }: Shape) {
    for (const leaf of leaves)
      this.shreds.set(leaf, { repetitions: [], definitions: [], texts: [] });
  }

  take(shape: Shape, json: string, repetition: number): void {
    if (shape.kind === 'value') {
      const [{ element, maxDefinition }] = shape.leaves;
      const isString = json[0] === '"' && meaningOf(element)?.type !== 'JSON';
      const text = fitting(isString ? stringOf(json) : json === 'null' ? undefined : json);
      return this.add(shape, repetition, maxDefinition, Buffer.from(text).toString('latin1'));
    }
    if (shape.kind === 'optional') {
      if (json === 'null') return this.add(shape, repetition, shape.definition - 1);
      return this.take(shape.value, json, repetition);
    }
    if (shape.kind === 'struct') {
      const members = new Map(fitting(membersOf(json)));
      shape.names.forEach((name, i) => {
        this.take(shape.members[i], members.get(name) ?? 'null', repetition);
        members.delete(name);
      });
      if (members.size > 0) throw new Misfit();
      return;
    }
    const { key, value } = shape;
    const entries = key
      ? fitting(membersOf(json))
      : fitting(itemsOf(json)).map((item) => ['', item]);
    if (entries.length === 0) this.add(shape, repetition, shape.definition - 1);
    for (const [name, item] of entries) {
      // In JSON a key is a string, which holds the JSON of any key that is not a single value.
      if (key) this.take(key, key.kind === 'value' ? JSON.stringify(name) : name, repetition);
      this.take(value, item, repetition);
      repetition = shape.repetition;
    }
  }

  private add({ leaves }: Shape, repetition: number, definition: number, text?: string): void {
    for (const leaf of leaves) {
      const { repetitions, definitions, texts } = this.shreds.get(leaf) as Shreds;
      repetitions.push(repetition);
      definitions.push(definition);
      if (text !== undefined) texts.push(text);
    }
  }
}

/** What each leaf holds of these rows; undefined if some row has another shape. */
export function shred(shape: Shape, rows: Iterable<string>): Shreds[] | undefined {
  const shredder = new Shredder(shape);
  try {
    for (const row of rows) shredder.take(shape, row, 0);
  } catch (error) {
    if (error instanceof Misfit) return undefined;
    throw error;
  }
  return [...shredder.shreds.values()];
}
