import { escapeField, NULL } from '../../base/text';
import { range } from '../../base/units';
import { Rendering } from '../../wasm/constants';
import { Region, type Heap } from '../../wasm/memory';
import type { Leaf } from '../shapes';
import type { ValueType } from '../values';
import { PageReader, type ColumnChunk } from './pages';

/** No number, date or UUID takes more as text. */
const RENDERED_BYTES = 40;

/** Some rows of one column, as cells of escaped text. They last until the next are asked for. */
export interface Cells {
  address: number;
  count: number;
}

export interface ColumnReader {
  /** One row group, given a chunk for each of the column's leaves. */
  cells(chunks: ColumnChunk[]): Generator<Cells>;
}

/** Turns cells of stored values into cells of escaped text. Only unusual ones become strings. */
export class Renderer {
  private readonly text = new Region(this.heap);
  private readonly others = new Region(this.heap);
  private readonly otherText = new Region(this.heap);

  constructor(
    private readonly heap: Heap,
    private readonly type: ValueType,
  ) {}

  render(cells: number, count: number): void {
    const { heap, type } = this;
    const left = this.renderUsual(cells, count);
    const texts = left.map((index) => escapeField(type.render(heap.cell(cells, index))));
    this.otherText.holdTexts(texts, cells, left);
  }

  /** Returns the numbers of the cells that the kernel left as they were. */
  private renderUsual(cells: number, count: number): number[] {
    const { calls } = this.heap;
    const { rendering, digits = 0 } = this.type;
    if (rendering === undefined) return range(count);
    const isHex = rendering === Rendering.Hex;
    const bytes = isHex ? 2 * calls.sumAlternate(cells + 4, count) : count * RENDERED_BYTES;
    const to = rendering <= Rendering.Ascii ? 0 : this.text.reserve(bytes);
    const others = this.others.reserve(count * 4);
    const left = calls.renderCells(cells, count, rendering, digits, to, others);
    return Array.from(this.heap.wordsAt(others, left));
  }
}

/** A column with one value, or a null, in each row. */
export class FlatColumn implements ColumnReader {
  private readonly reader: PageReader;
  private readonly nullText: number;

  constructor(
    private readonly heap: Heap,
    leaf: Leaf,
    type: ValueType,
  ) {
    const [forPages, forDictionary] = [new Renderer(heap, type), new Renderer(heap, type)];
    this.reader = new PageReader(heap, leaf, (cells, count, isDictionary) =>
      (isDictionary ? forDictionary : forPages).render(cells, count),
    );
    this.nullText = new Region(heap).hold(Buffer.from(NULL));
  }

  *cells([chunk]: ColumnChunk[]): Generator<Cells> {
    for (const { count, present, definitions, cells } of this.reader.pages(chunk)) {
      if (present < count)
        this.heap.calls.spreadCells(definitions, count, cells, present, this.nullText);
      yield { address: cells, count };
    }
  }
}
