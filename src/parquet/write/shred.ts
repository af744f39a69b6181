/** From the JSON that src/parquet/read/nested.ts makes, back to the levels and values of leaves. */
import type { Leaf, Shape } from '../shapes';
import { meaningOf } from '../values';

export interface Shreds {
  repetitions: number[];
  definitions: number[];
  texts: string[];
}

/** The text is not JSON of that shape. */
class Misfit extends Error {}

const TOKEN = /\s*(?:"[^"\\]*(?:\\.[^"\\]*)*"|[^\s"[\]{},:]+|.)/y;

class JsonReader {
  at = 0;

  constructor(readonly text: string) {}

  takes(word: string): boolean {
    const found = this.text.startsWith(word, this.at);
    if (found) this.at += word.length;
    return found;
  }

  require(word: string): void {
    if (!this.takes(word)) throw new Misfit();
  }

  /** The next value as it is written, so that a number keeps its digits. */
  raw(): string {
    const start = this.at;
    let depth = 0;
    do {
      TOKEN.lastIndex = this.at;
      if (!TOKEN.test(this.text)) throw new Misfit();
      const last = this.text[(this.at = TOKEN.lastIndex) - 1];
      depth += Number('[{'.includes(last)) - Number(']}'.includes(last));
    } while (depth > 0);
    return this.text.slice(start, this.at);
  }

  scalar(): string {
    const raw = this.raw();
    if (raw === 'null') throw new Misfit();
    return raw[0] === '"' ? (JSON.parse(raw) as string) : raw;
  }
}

class Shredder {
  readonly shreds = new Map<Leaf, Shreds>();

  constructor({ leaves }: Shape) {
    for (const leaf of leaves)
      this.shreds.set(leaf, { repetitions: [], definitions: [], texts: [] });
  }

  whole(shape: Shape, text: string, repetition: number): void {
    const json = new JsonReader(text);
    this.take(shape, json, repetition);
    if (json.at < text.length) throw new Misfit();
  }

  private take(shape: Shape, json: JsonReader, repetition: number): void {
    if (shape.kind === 'value') {
      const [{ element, maxDefinition }] = shape.leaves;
      const text = meaningOf(element)?.type === 'JSON' ? json.raw() : json.scalar();
      return this.add(shape, repetition, maxDefinition, text);
    }
    if (shape.kind === 'struct') {
      shape.members.forEach((member, i) => {
        json.require((i === 0 ? '{' : ',') + shape.labels[i]);
        this.take(member, json, repetition);
      });
      return json.require('}');
    }
    if (shape.kind === 'optional') {
      if (json.takes('null')) return this.add(shape, repetition, shape.definition - 1);
      return this.take(shape.value, json, repetition);
    }
    const [open, close] = shape.key ? '{}' : '[]';
    json.require(open);
    if (json.takes(close)) return this.add(shape, repetition, shape.definition - 1);
    do {
      if (shape.key) this.key(shape.key, json, repetition);
      this.take(shape.value, json, repetition);
      repetition = shape.repetition;
    } while (json.takes(','));
    json.require(close);
  }

  /** In JSON a key is a string, which holds the JSON of any key that is not a single value. */
  private key(shape: Shape, json: JsonReader, repetition: number): void {
    if (shape.kind === 'value') this.take(shape, json, repetition);
    else this.whole(shape, json.scalar(), repetition);
    json.require(':');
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
    for (const row of rows) shredder.whole(shape, row, 0);
  } catch (error) {
    if (error instanceof Misfit || error instanceof SyntaxError) return undefined;
    throw error;
  }
  return [...shredder.shreds.values()];
}
