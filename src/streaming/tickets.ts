/**
 * An engine feeds a mapper lines, cut anywhere, of one file. Where that will not do, the mapper's
 * lines are tickets, and it reads what they name itself: ID <TAB> START <TAB> END.
 */
import { eachLine, lineChunks, type Read } from '../base/lines';
import type { Source } from '../inputs/rows/layout';
import type { Split } from '../inputs/rows/reader';
import { openBytes } from './bytes';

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

/** Opens a ticket's stretch of its source for as long as `use` takes. */
export async function withSplit<T>(
  source: Source,
  { start, end }: Omit<Ticket, 'id'>,
  use: (split: Split) => Promise<T>,
): Promise<T> {
  const bytes = openBytes(source.data ?? source.path);
  const read = bytes.range(start, end);
  try {
    return await use({
      source,
      start,
      ...(source.parquet ? { groups: { bytes, end } } : { read }),
    });
  } finally {
    bytes.close();
  }
}
