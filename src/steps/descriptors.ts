import { availableParallelism } from 'node:os';
import { MIB } from '../base/limits';
import { roundUp, sum } from '../base/units';
import { defaultTasks } from '../engines/engine';
import type { TableFile } from '../inputs/table';
import { ticketLine, type Ticket } from '../streaming/descriptors';

/** A task is given about this much of a large table, so that a failed one costs little. */
const TASK_BYTES = 256 * MIB;

export function ticketTasks(bytes: number, mappers?: number): number {
  return mappers ?? roundUp(bytes / TASK_BYTES, defaultTasks(bytes, availableParallelism()));
}

/** Deals the stretches of files to tasks, in order and about evenly. Returns each task's tickets. */
export function dealTickets(
  files: TableFile[],
  mappers?: number,
): { lines: string[]; bytes: number }[] {
  const stretches = files.flatMap(({ source, stretches: own = [] }) =>
    own.map((each) => ({ ...each, id: source.id ?? 0 })),
  );
  const total = sum(stretches.map(({ bytes }) => bytes));
  const tasks = ticketTasks(total, mappers);
  const dealt = new Map<number, { tickets: Ticket[]; bytes: number }>();
  let before = 0;
  for (const { bytes, ...ticket } of stretches) {
    const task = Math.min(tasks - 1, Math.floor(((before + bytes / 2) * tasks) / (total || 1)));
    const share = dealt.get(task) ?? { tickets: [], bytes: 0 };
    const last = share.tickets.at(-1);
    if (last?.id === ticket.id && last.end === ticket.start) last.end = ticket.end;
    else share.tickets.push(ticket);
    share.bytes += bytes;
    before += bytes;
    dealt.set(task, share);
  }
  return [...dealt.values()].map(({ tickets, bytes }) => ({
    lines: tickets.map(ticketLine),
    bytes,
  }));
}
