import { fileWriter, ParquetWriter, type SchemaElement } from 'hyparquet-writer';
import { MIB } from '../../base/limits';
import type { Value } from '../rows/fields';
import { BadRow, type DecimalMark } from '../rows/layout';
import { isMissing, readNumber } from '../rows/numbers';

/** A row group ends at whichever of these comes first. It is all that is ever held. */
const GROUP_ROWS = 250_000;
const GROUP_CHARACTERS = 24 * MIB;

/** From the narrowest to the one that holds anything. */
const NUMBER_TYPES = ['INT32', 'INT64', 'DOUBLE'] as const;
type ColumnType = (typeof NUMBER_TYPES)[number] | 'BOOLEAN' | 'STRING';

function plainNumber(value: string, mark?: DecimalMark): string {
  try {
    return (mark && readNumber(value, '', mark)) ?? value.trim();
  } catch (error) {
    if (!(error instanceof BadRow)) throw error;
    return value;
  }
}

/** The narrowest type that loses nothing of a value: `007` and a 30-digit id stay text. */
function typeOf(text: string): ColumnType {
  if (/^(?:0|-?[1-9]\d{0,8})$/.test(text)) return 'INT32';
  if (/^-?[1-9]\d*$/.test(text)) {
    const fits = (bits: number): boolean =>
      text.length <= 20 && BigInt.asIntN(bits, BigInt(text)) === BigInt(text);
    return fits(32) ? 'INT32' : fits(64) ? 'INT64' : 'STRING';
  }
  if (text === 'true' || text === 'false') return 'BOOLEAN';
  if (!/^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d{1,2})?$/.test(text)) return 'STRING';
  const digits = (number: string): string => number.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
  return text.length <= 15 || digits(text) === digits(String(Number(text))) ? 'DOUBLE' : 'STRING';
}

/** Learns a column's type from all of its values. */
export class TypeFinder {
  private readonly seen = new Set<ColumnType>();
  private pastDoubles = false;

  constructor(private readonly mark?: DecimalMark) {}

  see(value: Value): void {
    if (value === null || this.seen.has('STRING')) return;
    const text = plainNumber(value, this.mark);
    const type = typeOf(text);
    if (type === 'INT64' && !Number.isSafeInteger(Number(text))) this.pastDoubles = true;
    if (type !== 'STRING' || !isMissing(text)) this.seen.add(type);
  }

  get type(): ColumnType {
    const { seen } = this;
    if (seen.has('BOOLEAN')) return seen.size === 1 ? 'BOOLEAN' : 'STRING';
    if (seen.has('STRING') || (seen.has('DOUBLE') && this.pastDoubles)) return 'STRING';
    return NUMBER_TYPES.findLast((type) => seen.has(type)) ?? 'STRING';
  }

  /** Makes the function that turns the column's text into values of its type. */
  converter(): (value: Value) => unknown {
    const { type, mark } = this;
    if (type === 'STRING') return (value) => value;
    const convert =
      type === 'INT64' ? BigInt : type === 'BOOLEAN' ? (text: string) => text === 'true' : Number;
    return (value) =>
      value === null || isMissing(value) ? null : convert(plainNumber(value, mark));
  }
}

export class ParquetSink {
  private readonly writer: ParquetWriter;
  private readonly converters: ((value: Value) => unknown)[];
  private data: unknown[][];
  private characters = 0;

  constructor(
    path: string,
    private readonly names: string[],
    finders: TypeFinder[],
  ) {
    const elements = finders.map(({ type }, i): SchemaElement => {
      const physical =
        type === 'STRING' ? ({ type: 'BYTE_ARRAY', converted_type: 'UTF8' } as const) : { type };
      return { name: names[i], repetition_type: 'OPTIONAL', ...physical };
    });
    const schema = [{ name: 'root', num_children: names.length }, ...elements];
    this.writer = new ParquetWriter({ writer: fileWriter(path), schema });
    this.converters = finders.map((finder) => finder.converter());
    this.data = names.map(() => []);
  }

  add(values: Value[]): void {
    for (let i = 0; i < values.length; i++) {
      this.data[i].push(this.converters[i](values[i]));
      this.characters += (values[i]?.length ?? 0) + 4;
    }
    if (this.data[0].length >= GROUP_ROWS || this.characters >= GROUP_CHARACTERS) this.flush();
  }

  close(): void {
    this.flush();
    void this.writer.finish();
  }

  private flush(): void {
    if (this.data[0].length === 0) return;
    // A file writer blocks, so there is no promise to wait for.
    void this.writer.write({
      columnData: this.names.map((name, i) => ({ name, data: this.data[i] })),
      rowGroupSize: GROUP_ROWS,
    });
    this.data = this.names.map(() => []);
    this.characters = 0;
  }
}
