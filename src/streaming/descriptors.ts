/**
 * An engine feeds a mapper lines, cut anywhere, of one file. Where that will not do, the mapper's
 * lines are tickets, and it reads what they name itself: ID <TAB> START <TAB> END.
 */
import { MIB } from '../base/limits';
import { countLines, eachLine, lineChunks, readFully, type Read } from '../base/lines';
import { recode } from '../inputs/recode';
import { unpack } from '../compression/unpack';
import type { Source } from '../table/layout';
import type { Split } from '../table/reader';
import { openBytes } from './bytes';
import { heartbeat } from './report';

/** A stretch of a file that can be read apart: bytes of text, or row groups of Parquet, up to `end`. */
export interface Ticket {
  id: number;
  start: number;
  end: number;
}

export function ticketLine({ id, start, end }: Ticket): string {
  return `${id}\t${start}\t${end}`;
}

export function readTickets(read: Read): Ticket[] {
  const tickets: Ticket[] = [];
  eachLine(lineChunks(read), (line) => {
    const [id, start, end] = line.split('\t').map(Number);
    tickets.push({ id, start, end });
  });
  return tickets;
}

// eslint-disable-next-line @typescript-eslint/require-await -- unpacking takes any source, and this one blocks
async function* chunksOf(location: string, start: number, end: number): AsyncGenerator<Buffer> {
  const bytes = openBytes(location);
  try {
    const read = bytes.range(start, end);
    for (
      let chunk;
      (chunk = readFully(read, Buffer.allocUnsafeSlow(MIB / 4))).length > 0;
      heartbeat(chunk.length)
    )
      yield chunk;
  } finally {
    bytes.close();
  }
}

/** Opens a ticket's stretch of its source for as long as `use` takes. */
export async function withSplit<T>(
  source: Source,
  { start, end }: Omit<Ticket, 'id'>,
  use: (split: Split) => Promise<T>,
): Promise<T> {
  const { label, packing, data: path = source.path } = source;
  if (packing) {
    const text = unpack(
      { label, path, open: (from, to) => chunksOf(path, from, to) },
      packing.layers,
    );
    return use({ source, start, end, read: recode(text, packing.encoding) });
  }
  const bytes = openBytes(path);
  const read = bytes.range(start, end);
  const linesBefore = (): number => {
    let lines = 0;
    for (const chunk of lineChunks(bytes.range(0, start))) lines += countLines(chunk);
    return lines;
  };
  try {
    return await use({
      source,
      start,
      ...(source.parquet ? { groups: { bytes, end } } : { read, linesBefore }),
    });
  } finally {
    bytes.close();
  }
}
