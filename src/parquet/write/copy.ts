/** Parquet to Parquet. Pages are copied as they are, so that every type stays what it was. */
import { isDeepStrictEqual } from 'node:util';
import { MIB } from '../../base/limits';
import { ensure } from '../../base/errors';
import { readFully } from '../../base/lines';
import { sum } from '../../base/units';
import type { Writer } from '../../base/writer';
import { decoding } from '../errors';
import { ParquetFile, startOf } from '../file';
import { fetchFrom } from '../read/lines';
import type { Source } from '../../table/layout';
import type { Workspace } from '../../steps/workspace';
import { openBytes, type Bytes } from '../../streaming/bytes';
import { breathe } from '../../outputs/rows';
import { FileWriter } from './file';

async function withBytes<T>(source: Source, use: (bytes: Bytes) => Promise<T>): Promise<T> {
  const bytes = openBytes(source.data ?? source.path);
  try {
    return await use(bytes);
  } finally {
    bytes.close();
  }
}

function* piecesOf(bytes: Bytes, start: number, length: number): Generator<Buffer> {
  const read = bytes.range(start, start + length);
  const buffer = Buffer.allocUnsafe(Math.min(length, MIB));
  for (let piece; length > 0; length -= piece.length) {
    piece = readFully(read, buffer);
    ensure(piece.length > 0, 'an input has become shorter while it was read');
    yield piece;
  }
}

/** Statistics, indexes and filters lie outside the pages, and are left behind. */
function copyGroup(file: ParquetFile, group: number, bytes: Bytes, writer: FileWriter): void {
  const outside = {
    statistics: undefined,
    index_page_offset: undefined,
    bloom_filter_offset: undefined,
    bloom_filter_length: undefined,
    size_statistics: undefined,
  };
  const chunks = decoding(file.label, () =>
    file.columns.flatMap((_, at) => file.chunks(group, at)),
  );
  for (const chunk of chunks) {
    const pieces = piecesOf(bytes, startOf(chunk), Number(chunk.total_compressed_size));
    writer.addChunk({ ...chunk, ...outside }, pieces);
  }
  writer.endGroup(file.groupRows[group]);
}

/** Returns the number of rows or, having written nothing, undefined if the schemas differ. */
export async function copyParquet(
  sources: Source[],
  out: Writer,
  workspace: Workspace,
): Promise<number | undefined> {
  const sizeOf = (source: Source): number => source.parquet?.bytes ?? 0;
  const files: ParquetFile[] = [];
  for (const source of sources) {
    const { label } = source;
    files.push(
      await withBytes(source, (bytes) => ParquetFile.open(sizeOf(source), fetchFrom(bytes), label)),
    );
  }
  const footers = files.map(({ metadata }) => metadata);
  const [{ schema, key_value_metadata: notes }] = footers;
  if (footers.some((each) => !isDeepStrictEqual(each.schema.slice(1), schema.slice(1))))
    return undefined;

  if (sources.length === 1) {
    await withBytes(sources[0], async (bytes) => {
      for await (const piece of breathe(piecesOf(bytes, 0, sizeOf(sources[0])), workspace))
        out.bytes(piece);
    });
  } else {
    const writer = new FileWriter(out);
    for (const [i, file] of files.entries()) {
      await withBytes(sources[i], async (bytes) => {
        for await (const group of breathe(file.groupRows.keys(), workspace))
          if (file.groupRows[group] > 0) copyGroup(file, group, bytes, writer);
      });
    }
    const shared = notes?.filter((note) =>
      footers.every((each) => each.key_value_metadata?.some((own) => isDeepStrictEqual(own, note))),
    );
    writer.finish(schema, shared);
  }
  return sum(files.flatMap(({ groupRows }) => groupRows));
}
