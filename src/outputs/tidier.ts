import { isUtf8 } from 'node:buffer';
import { MIB } from '../base/limits';
import { CHUNK_BUFFER_BYTES, countLines, LF } from '../base/lines';
import { joinFields } from '../base/text';
import { Heap, Region } from '../wasm/heap';
import type { Value } from '../table/fields';
import type { TableReader } from '../table/reader';

const CHUNK_BYTES = MIB / 2;

/** Makes tidy lines of readers' rows. The kernel takes the clean lines, and the reader the others. */
export class Tidier {
  private readonly heap = new Heap();
  private readonly input = Buffer.allocUnsafeSlow(CHUNK_BUFFER_BYTES);
  private readonly text = new Region(this.heap);
  private readonly tidy = new Region(this.heap);
  private readonly header = new Region(this.heap);
  private readonly headerCell = this.heap.allot(8);

  async *chunks(reader: TableReader): AsyncGenerator<Buffer> {
    const { source, places, width } = reader;
    const isClean =
      reader.isPlain &&
      !source.own &&
      /^[\t -~]$/.test(source.delimiter) &&
      places.length === width &&
      places.every((place, i) => place === i);
    const names = Buffer.from(joinFields(source.header ? source.columns : ['']));
    this.header.holdTexts([names.toString('latin1')], this.headerCell);

    for await (const chunk of reader.chunks(this.input, CHUNK_BYTES)) {
      const usesKernel = isClean && isUtf8(chunk);
      if (usesKernel && source.parquet) {
        const lines = countLines(chunk);
        reader.lines += lines;
        reader.rows += lines;
        yield chunk;
      } else yield usesKernel ? this.inKernel(reader, chunk) : byReader(reader, chunk);
    }
  }

  private inKernel(reader: TableReader, chunk: Buffer): Buffer {
    const { heap } = this;
    const { calls } = heap;
    const { delimiter, quoted } = reader.source;
    const base = this.text.hold(chunk);
    // Escapes make a line at most twice as long.
    const start = this.tidy.room(2 * chunk.length);
    let to = start;
    const visit = (values: Value[]): void => {
      to += heap.memory.write(joinFields(values) + '\n', to);
    };
    for (let at = 0; at < chunk.length; at = chunk.indexOf(LF, at) + 1, reader.lines++) {
      const [from, end, code] = [base + at, base + chunk.length, delimiter.charCodeAt(0)];
      to = calls.tidyLines(from, end, code, quoted, reader.width, this.headerCell, to);
      at = calls.tidiedTo() - base;
      reader.lines += calls.tidiedLines();
      reader.rows += calls.tidiedLines();
      if (at === chunk.length) break;
      if (reader.visitLineAt(at, visit)) reader.rows++;
    }
    return heap.bytes(start, to - start);
  }
}

function byReader(reader: TableReader, chunk: Buffer): Buffer {
  let text = '';
  const visit = (values: Value[]): void => {
    text += joinFields(values) + '\n';
  };
  for (let at = 0; at < chunk.length; at = chunk.indexOf(LF, at) + 1, reader.lines++) {
    if (reader.visitLineAt(at, visit)) reader.rows++;
  }
  return Buffer.from(text);
}
