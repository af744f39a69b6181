import { fieldValue, type Value } from './fields';
import type { Source } from './layout';

const [LF, SPACE, QUOTE, BACKSLASH] = [10, 32, 34, 92];

/** Takes the chosen fields from lines that need no judgement, and makes no string of the others. */
export class PlainLines {
  /** Where the line last looked at ends. */
  end = 0;
  private readonly starts: Int32Array;
  private readonly delimiter: number;
  private readonly quote: number;
  private readonly headerStart: string | undefined;

  constructor(
    private readonly source: Source,
    private readonly places: number[],
    private readonly width: number,
    private readonly isPlain: boolean,
  ) {
    this.starts = new Int32Array(width + 1);
    this.delimiter = source.delimiter.charCodeAt(0);
    this.quote = source.quoted || source.loose ? QUOTE : -1;
    this.headerStart = source.header ? (source.own ?? source).columns[0] : undefined;
  }

  /** The values of the line at `start`; undefined if that is for the row parser to say. */
  valuesAt(text: string, start: number): Value[] | undefined {
    const { starts, width, delimiter, quote, places, source } = this;
    let fields = 1;
    let at = start;
    starts[0] = start;
    for (let code = text.charCodeAt(at); code !== LF; code = text.charCodeAt(++at)) {
      if (code === quote) fields = width + 1;
      else if (code === delimiter && fields++ < width) starts[fields - 1] = at + 1;
    }
    this.end = at;
    starts[width] = at + 1;

    // Blank rows, notes and a repeated header all show themselves at the start.
    const first = text.charCodeAt(start);
    const opensPlainly = first > SPACE && first < 127 && first !== BACKSLASH && first !== delimiter;
    if (fields !== width || !opensPlainly || !this.isPlain) return undefined;
    const { headerStart } = this;
    if (headerStart?.length === starts[1] - 1 - start && text.startsWith(headerStart, start))
      return undefined;

    const values = new Array<Value>(places.length);
    for (let i = 0; i < places.length; i++) {
      values[i] = fieldValue(text.slice(starts[places[i]], starts[places[i] + 1] - 1), source);
    }
    return values;
  }
}
