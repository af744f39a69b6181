/** Parquet to Parquet. Pages are copied as they are, so that every type stays what it was. */
import { isDeepStrictEqual } from 'node:util';
import type { ColumnMetaData, KeyValue } from 'hyparquet';
import { ensure, ensureIntact, Unsupported } from '../../base/errors';
import { yielding } from '../../base/interrupt';
import { rangePieces, type ReadAt } from '../../base/read';
import { quote } from '../../base/text';
import { sum } from '../../base/units';
import type { Writer } from '../../base/writer';
import { fileReader, openFile } from '../../files/open';
import type { Source } from '../../table/layout';
import { Heap } from '../../wasm/memory';
import { decoding } from '../errors';
import { ParquetFile, startOf } from '../file';
import { PageReader } from '../read/pages';
import { leavesOf } from '../shapes';
import { FileWriter } from './file';

function* piecesOf(read: ReadAt, start: number, length: number): Generator<Buffer> {
  for (const piece of rangePieces(read, start, start + length)) {
    length -= piece.length;
    yield piece;
  }
  ensure(length === 0, 'an input has become shorter while it was read');
}

/** A chunk's statistics, indexes and filters are not copied. */
const OUTSIDE_PAGES = /^(?:statistics|size_statistics|index_page_offset|bloom_filter_\w+)$/;
/** Decodes each page of a row group, so that damage is not copied. Pages that cannot be read here are taken on trust. */
function checkGroup(file: ParquetFile, group: number, read: ReadAt, heap: Heap): void {
  file.columns.forEach((tree, place) => {
    decoding(`${file.label}, column ${quote(tree.element.name)},`, () => {
      const leaves = leavesOf(tree);
      file.chunks(group, place).forEach((chunk, i) => {
        heap.clear();
        const bytes = Number(chunk.total_compressed_size);
        const start = heap.allocate(bytes);
        const end = start + read(heap.view(start, bytes), startOf(chunk));
        try {
          const pages = new PageReader(heap, leaves[i], () => {}).pages({
            start,
            end,
            codec: chunk.codec,
            levels: 0,
          });
          const values = sum(Array.from(pages, ({ count }) => count));
          ensureIntact(values === Number(chunk.num_values), 'its counts of values differ');
        } catch (error) {
          if (!(error instanceof Unsupported)) throw error;
        }
      });
    });
  });
}

function copyGroup(file: ParquetFile, group: number, writer: FileWriter, read: ReadAt): void {
  const chunksOf = (_: unknown, at: number): ColumnMetaData[] => file.chunks(group, at);
  for (const chunk of decoding(file.label, () => file.columns.flatMap(chunksOf))) {
    const pieces = piecesOf(read, startOf(chunk), Number(chunk.total_compressed_size));
    const kept = Object.entries(chunk).filter(([field]) => !OUTSIDE_PAGES.test(field));
    writer.addChunk(Object.fromEntries(kept) as unknown as ColumnMetaData, pieces);
  }
  writer.endGroup(file.groupRows[group]);
}

/** Returns the number of rows or, having written nothing, undefined if the schemas differ. */
export async function copyParquet(
  sources: Source[],
  out: Writer,
  signal: AbortSignal,
): Promise<number | undefined> {
  const files: ParquetFile[] = [];
  for (const { parquet, path, label } of sources)
    files.push(await ParquetFile.open(parquet?.bytes ?? 0, fileReader(path), label));
  const footers = files.map(({ metadata }) => metadata);
  const [{ schema, key_value_metadata: pairs }] = footers;
  if (footers.some((each) => !isDeepStrictEqual(each.schema.slice(1), schema.slice(1))))
    return undefined;
  // The note on Spark's old calendar holds for a whole file.
  if (files.length > 1 && files.some(({ calendar }) => calendar)) return undefined;
  const writer = files.length > 1 ? new FileWriter(out) : undefined;
  const heap = new Heap();
  for (const [i, file] of files.entries()) {
    using read = openFile(sources[i].path);
    for await (const group of yielding(file.groupRows.keys(), signal)) {
      if (file.groupRows[group] === 0) continue;
      checkGroup(file, group, read, heap);
      if (writer) copyGroup(file, group, writer, read);
    }
    if (writer) continue;
    for await (const piece of yielding(piecesOf(read, 0, file.bytes), signal)) out.bytes(piece);
  }
  const isShared = (pair: KeyValue): boolean =>
    footers.every((each) => each.key_value_metadata?.some((own) => isDeepStrictEqual(own, pair)));
  writer?.finish(schema, pairs?.filter(isShared));
  return sum(files.flatMap(({ groupRows }) => groupRows));
}
