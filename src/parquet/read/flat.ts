import { escapeField, NULL } from '../../base/text';
import { Rendering } from '../../wasm/constants';
import { Region, type Heap } from '../../wasm/memory';
import type { Leaf } from '../shapes';
import type { ValueType } from '../values';
import { PageReader, type ColumnChunk } from './pages';

/** No number, date or UUID takes more as text. */
const RENDERED_BYTES = 40;

/** Some rows of one column, as cells of tidy text. They last until the next are asked for. */
export interface Cells {
  address: number;
  count: number;
}

export interface ColumnReader {
  /** One row group, given a chunk for each of the column's leaves. */
  cells(chunks: ColumnChunk[]): Generator<Cells>;
}

/** Turns cells of stored values into cells of tidy text. Only unusual ones become strings. */
export class Renderer {
  private readonly text: Region;
  private readonly others: Region;
  private readonly otherText: Region;

  constructor(
    private readonly heap: Heap,
    private readonly type: ValueType,
  ) {
    [this.text, this.others, this.otherText] = [0, 1, 2].map(() => new Region(heap));
  }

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
    if (rendering === undefined) return [...Array(count).keys()];
    const bytes =
      rendering === Rendering.Hex
        ? 2 * calls.sumAlternate(cells + 4, count)
        : count * RENDERED_BYTES;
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
