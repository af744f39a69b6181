/** A Parquet file is `PAR1`, column chunks, a Thrift footer, the footer's length, and `PAR1`. */
import {
  parquetMetadata,
  parquetSchema,
  type ColumnMetaData,
  type FileMetaData,
  type RowGroup,
  type SchemaTree,
} from 'hyparquet';
import { byLibrary, ensureIntact, Unsupported } from '../base/errors';
import { readRange, type AsyncReadAt } from '../base/read';
import { sum } from '../base/units';
import { legacyCalendar } from './calendar';
import { decoding } from './errors';
import { elementsOf } from './shapes';

export const MAGIC = 'PAR1';
const TAIL_BYTES = 8;

/** Where a column chunk's first page lies. Some writers put 0 for a page that they do not have. */
export function startOf(chunk: ColumnMetaData): number {
  const { dictionary_page_offset: dictionary, data_page_offset: data } = chunk;
  return Number(dictionary && (dictionary < data || !data) ? dictionary : data);
}

function footerBytes(tail: Buffer, fileBytes: number): number {
  if (tail.toString('latin1', 4) === 'PARE') throw new Unsupported('encryption');
  ensureIntact(tail.toString('latin1', 4) === MAGIC, 'it has no footer');
  const bytes = tail.readUInt32LE() + TAIL_BYTES;
  ensureIntact(MAGIC.length + bytes <= fileBytes, 'it is shorter than its footer');
  return bytes;
}

export class ParquetFile {
  readonly columns: SchemaTree[];
  readonly groupRows: number[];
  readonly calendar = legacyCalendar(this.metadata);
  /** For each column, and for the end, the number of leaves before it. */
  private readonly firstLeaves = [0];
  private readonly leafTypes: string[];

  static async open(bytes: number, read: AsyncReadAt, label: string): Promise<ParquetFile> {
    const tail = (length: number): Promise<Buffer> =>
      readRange(read, Math.max(0, bytes - length), bytes);
    const end = await tail(TAIL_BYTES);
    const footer = new Uint8Array(await tail(decoding(label, () => footerBytes(end, bytes))));
    const parse = (): FileMetaData => parquetMetadata(footer, { geoparquet: false });
    return decoding(label, () => new ParquetFile(byLibrary(parse), bytes, label));
  }

  private constructor(
    readonly metadata: FileMetaData,
    readonly bytes: number,
    readonly label: string,
  ) {
    this.columns = byLibrary(() => parquetSchema(metadata)).children;
    let leaves = 0;
    for (const column of this.columns)
      this.firstLeaves.push((leaves += elementsOf(column).filter(({ type }) => type).length));
    this.groupRows = metadata.row_groups.map((group) => Number(group.num_rows));
    const fits = (group: RowGroup): boolean =>
      typeof group.num_rows === 'bigint' && group.num_rows >= 0 && group.columns.length === leaves;
    ensureIntact(metadata.row_groups.every(fits), 'its row groups do not fit its schema');
    ensureIntact(sum(this.groupRows) === Number(metadata.num_rows), 'its counts of rows differ');
    const elements = this.columns.flatMap(elementsOf);
    for (const { name, type, num_children: children, repetition_type: repetition } of elements)
      ensureIntact(
        typeof name === 'string' && repetition && !(type && children),
        'its schema is unsound',
      );
    this.leafTypes = elements.flatMap(({ type }) => type ?? []);
  }

  /** A column's chunks in one row group: one for each of its leaves. */
  chunks(group: number, place: number): ColumnMetaData[] {
    const { columns } = this.metadata.row_groups[group];
    const first = this.firstLeaves[place];
    return columns.slice(first, this.firstLeaves[place + 1]).map((column, i) => {
      const { meta_data: chunk, file_path: elsewhere, crypto_metadata: crypto } = column;
      if (elsewhere) throw new Unsupported('pages in another file');
      if (crypto || !chunk) throw new Unsupported('encryption');
      const [start, length] = [startOf(chunk), Number(chunk.total_compressed_size)];
      const areWhole = [start, length].every((each) => Number.isInteger(each) && each >= 0);
      const isInside = areWhole && start + length <= this.bytes;
      ensureIntact(isInside, 'it lies outside the file');
      ensureIntact(chunk.type === this.leafTypes[first + i], 'its type is not that of its schema');
      return chunk;
    });
  }
}
