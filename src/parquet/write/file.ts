import type { ColumnMetaData, KeyValue, RowGroup, SchemaElement } from 'hyparquet';
import { version } from '../../../package.json';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import type { Writer } from '../../base/writer';
import { MAGIC, startOf } from '../file';

/** The writer has its own, older copy of the reader's types. */
type Footer = Parameters<typeof writeMetadata>[1];

/** The footer's writer gives an integer's width the wrong Thrift type. The older annotation says as much. */
function portable(element: SchemaElement): SchemaElement {
  const { logical_type: meaning } = element;
  if (!meaning?.type) return { ...element, logical_type: undefined };
  if (meaning.type !== 'INTEGER') return element;
  const older = `${meaning.isSigned ? 'INT' : 'UINT'}_${meaning.bitWidth}` as 'INT_8';
  return { ...element, logical_type: undefined, converted_type: older };
}

/** Lays out a Parquet file from finished column chunks, and never goes back. */
export class FileWriter {
  private written = MAGIC.length;
  private chunks: ColumnMetaData[] = [];
  private readonly groups: RowGroup[] = [];

  constructor(private readonly out: Writer) {
    out.bytes(Buffer.from(MAGIC));
  }

  /** `meta` may place the chunk anywhere. */
  addChunk(meta: ColumnMetaData, pieces: Iterable<Uint8Array>): void {
    const [start, was] = [BigInt(this.written), BigInt(startOf(meta))];
    const hasDictionary = meta.data_page_offset > was;
    this.chunks.push({
      ...meta,
      data_page_offset: start + (hasDictionary ? meta.data_page_offset - was : 0n),
      dictionary_page_offset: hasDictionary ? start : undefined,
    });
    for (const piece of pieces) {
      this.out.bytes(piece);
      this.written += piece.length;
    }
  }

  endGroup(rows: number): void {
    this.groups.push({
      columns: this.chunks.map((chunk) => ({ file_offset: 0n, meta_data: chunk })),
      total_byte_size: this.chunks.reduce((sum, chunk) => sum + chunk.total_uncompressed_size, 0n),
      num_rows: BigInt(rows),
    });
    this.chunks = [];
  }

  finish(schema: SchemaElement[], pairs?: KeyValue[]): void {
    const footer = new ByteWriter();
    writeMetadata(footer, {
      version: 2,
      schema: schema.map(portable) as Footer['schema'],
      num_rows: this.groups.reduce((sum, group) => sum + group.num_rows, 0n),
      row_groups: this.groups,
      key_value_metadata: pairs?.length ? pairs : undefined,
      // parquet-java parses this, and takes a file whose writer it cannot tell for a faulty one.
      created_by: `bloomstream version ${version} (build npm)`,
      metadata_length: 0,
    });
    this.out.bytes(footer.getBytes());
    this.out.bytes(Buffer.from(MAGIC));
  }
}
