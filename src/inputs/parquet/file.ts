import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { decompress as unzstd } from 'fzstd';
import {
  parquetMetadataAsync,
  parquetRead,
  parquetSchema,
  type AsyncBuffer,
  type Compressors,
  type FileMetaData,
  type SchemaElement,
} from 'hyparquet';
import { BloomstreamError } from '../../base/errors';
import { NULL } from '../../base/text';
import { sum } from '../../base/units';
import { TIDY, type Layout } from '../rows/layout';
import { PARSERS, rendererFor, type Render } from './values';

const SAMPLE_ROWS = 1000;

const compressors: Compressors = {
  GZIP: (bytes) => gunzipSync(bytes),
  BROTLI: (bytes) => brotliDecompressSync(bytes),
  ZSTD: (bytes, length) => unzstd(bytes, new Uint8Array(length)),
};

/** The names that Spark gives to the columns of a file without a header. */
export function unnamedColumn(place: number): string {
  return `_c${place}`;
}

/** One column of one row group. */
export interface Column {
  values: ArrayLike<unknown>;
  render: Render;
}

export class ParquetFile {
  readonly columns: string[];
  readonly groupRows: number[];
  private readonly renderers: Render[];

  static async open(
    byteLength: number,
    range: (start: number, end: number) => Buffer | Promise<Buffer>,
    label: string,
  ): Promise<ParquetFile> {
    const file: AsyncBuffer = {
      byteLength,
      slice: async (start, end = byteLength) => new Uint8Array(await range(start, end)).buffer,
    };
    const metadata = await explaining(label, () => parquetMetadataAsync(file));
    return new ParquetFile(file, metadata, label);
  }

  private constructor(
    private readonly file: AsyncBuffer,
    private readonly metadata: FileMetaData,
    private readonly label: string,
  ) {
    const elements: SchemaElement[] = parquetSchema(metadata).children.map(
      ({ element }) => element,
    );
    this.columns = elements.map(({ name }) => name);
    this.renderers = elements.map(rendererFor);
    this.groupRows = metadata.row_groups.map((group) => Number(group.num_rows));
    // Decimals are taken as their raw integers: the reader would round them to doubles.
    for (const element of elements.filter((each) => each.converted_type === 'DECIMAL')) {
      element.converted_type = element.logical_type = undefined;
    }
  }

  get layout(): Layout {
    const { columns } = this;
    const header = columns.some((name, place) => name !== unnamedColumn(place));
    return { ...TIDY, skip: 0, columns, header, width: columns.length };
  }

  /** These columns of the first rows, as tidy text. */
  async firstRows(places: number[]): Promise<string[][]> {
    const group = this.groupRows.findIndex((rows) => rows > 0);
    const read = await this.readGroup(group, places);
    return Array.from({ length: Math.min(this.groupRows[group], SAMPLE_ROWS) }, (_, row) =>
      read.map(({ values, render }) =>
        values[row] === null || values[row] === undefined ? NULL : render(values[row]),
      ),
    );
  }

  /** Decodes just these columns of one row group. */
  async readGroup(group: number, places: number[]): Promise<Column[]> {
    const rowStart = sum(this.groupRows.slice(0, group));
    const pieces = new Map(
      places.map((place) => [this.columns[place], [] as ArrayLike<unknown>[]]),
    );
    await explaining(this.label, () =>
      parquetRead({
        file: this.file,
        metadata: this.metadata,
        columns: [...pieces.keys()],
        rowStart,
        rowEnd: rowStart + this.groupRows[group],
        compressors,
        parsers: PARSERS,
        utf8: false,
        onChunk: ({ columnName, columnData }) => pieces.get(columnName)?.push(columnData),
      }),
    );
    return places.map((place) => {
      const parts = pieces.get(this.columns[place]) ?? [];
      const values = parts.length === 1 ? parts[0] : parts.flatMap((part) => Array.from(part));
      if (values.length !== this.groupRows[group]) {
        throw new BloomstreamError(`${this.label} is damaged: row group ${group + 1} lacks values`);
      }
      return { values, render: this.renderers[place] };
    });
  }
}

async function explaining<T>(label: string, read: () => Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    const cause = (error as Error).message.replace(/^parquet /, '');
    throw new BloomstreamError(
      `${label} is a truncated, damaged or unsupported Parquet file (${cause})`,
    );
  }
}
