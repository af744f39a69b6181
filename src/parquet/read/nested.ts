/** Lists, maps and structs, put together from their leaves as JSON. */
import type { SchemaTree } from 'hyparquet';
import { ensureIntact } from '../../base/errors';
import { MIB } from '../../base/limits';
import { escapeField } from '../../base/text';
import { CELL_BYTES } from '../../wasm/constants';
import { Region, type Heap } from '../../wasm/memory';
import { valueTypeIn, type LegacyCalendar } from '../calendar';
import { shapeOf, type Leaf, type Shape } from '../shapes';
import { jsonOf, type ValueType } from '../values';
import type { Cells, ColumnReader } from './flat';
import { PageReader, type ColumnChunk, type Page } from './pages';

/** Walks the levels and values of one leaf. */
class Cursor {
  /** Those of the next entry; -1 after the last. */
  definition = -1;
  repetition = -1;
  private readonly reader = new PageReader(this.heap, this.leaf, () => undefined);

  private pages: Iterator<Page, undefined> = [].values();
  private page: Page | undefined;
  private level = 0;
  private value = 0;

  constructor(
    private readonly heap: Heap,
    private readonly leaf: Leaf,
    private readonly type: ValueType,
  ) {}

  open(chunk: ColumnChunk): void {
    this.pages = this.reader.pages(chunk);
    this.page = undefined;
    this.advance();
  }

  take(): string {
    const { page, leaf } = this;
    ensureIntact(page && this.definition === leaf.maxDefinition, 'it lacks values');
    const text = this.type.render(this.heap.cell(page.cells, this.value++));
    this.advance();
    return jsonOf(text, this.type);
  }

  /** Skips the entry that stands for an absent field. `definition` is the level of that field's parent. */
  skip(definition: number): void {
    ensureIntact(this.definition === definition, 'its levels differ');
    this.advance();
  }

  private advance(): void {
    this.level++;
    while (!this.page || this.level >= this.page.count) {
      [this.page, this.level, this.value] = [this.pages.next().value, 0, 0];
      if (this.page) continue;
      this.definition = this.repetition = -1;
      return;
    }
    const { definitions, repetitions } = this.page;
    this.definition = definitions && this.heap.memory.readUInt32LE(definitions + 4 * this.level);
    this.repetition = repetitions && this.heap.memory.readUInt32LE(repetitions + 4 * this.level);
  }
}

/** Reads the next value as JSON, as a Latin-1 string. */
type Assemble = () => string;

function assembler(shape: Shape, cursors: Map<Leaf, Cursor>): Assemble {
  const inner = (part: Shape): Assemble => assembler(part, cursors);
  const own = shape.leaves.map((leaf) => cursors.get(leaf) as Cursor);
  if (shape.kind === 'value') return () => own[0].take();
  if (shape.kind === 'struct') {
    const values = shape.members.map(inner);
    return () => `{${values.map((value, i) => shape.labels[i] + value()).join(',')}}`;
  }
  const skipsAbsent = (): boolean => {
    if (own[0].definition >= shape.definition) return false;
    for (const cursor of own) cursor.skip(shape.definition - 1);
    return true;
  };
  const value = inner(shape.value);
  if (shape.kind === 'optional') return () => (skipsAbsent() ? 'null' : value());

  const key = shape.key && inner(shape.key);
  const quoted = (json: string): string => (json[0] === '"' ? json : JSON.stringify(json));
  const item = key ? (): string => `${quoted(key())}:${value()}` : value;
  const [open, close] = key ? '{}' : '[]';
  const continues = (): boolean => {
    for (const { repetition } of own)
      ensureIntact(repetition === own[0].repetition, 'its levels differ');
    return own[0].repetition === shape.repetition;
  };
  return () => {
    if (skipsAbsent()) return open + close;
    let text = open + item();
    while (continues()) text += ',' + item();
    return text + close;
  };
}

export class NestedColumn implements ColumnReader {
  private readonly cursors: Cursor[];
  private readonly assemble: Assemble;
  private readonly text = new Region(this.heap);
  private readonly textCells = new Region(this.heap);

  constructor(
    private readonly heap: Heap,
    tree: SchemaTree,
    calendar?: LegacyCalendar,
  ) {
    const shape = shapeOf(tree);
    const cursors = new Map(
      shape.leaves.map((leaf) => [
        leaf,
        new Cursor(heap, leaf, valueTypeIn(leaf.element, calendar)),
      ]),
    );
    this.cursors = [...cursors.values()];
    this.assemble = assembler(shape, cursors);
  }

  *cells(chunks: ColumnChunk[]): Generator<Cells> {
    const { cursors } = this;
    cursors.forEach((cursor, i) => cursor.open(chunks[i]));
    while (cursors.some(({ definition }) => definition >= 0)) {
      const rows: string[] = [];
      let bytes = 0;
      do {
        for (const { repetition } of cursors) ensureIntact(repetition === 0, 'its levels differ');
        const json = this.assemble();
        rows.push(escapeField(json === 'null' ? null : json));
        bytes += json.length;
      } while (bytes < MIB / 16 && cursors[0].definition >= 0);
      const address = this.textCells.reserve(rows.length * CELL_BYTES);
      this.text.holdTexts(rows, address);
      yield { address, count: rows.length };
    }
  }
}
