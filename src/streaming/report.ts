/** Counters and status, which Hadoop reads from a task's stderr. */
import { logLine } from '../base/log';
import { COUNTER_GROUP } from './protocol';

const HEARTBEAT_MS = 500;

/** Whether an engine started this task, rather than a shell pipe. */
export const underEngine = process.env.mapreduce_task_id !== undefined;

const counters = new Map<string, number>();
let lastBeat = Date.now();
let bytesRead = 0;

/** Names are the product's own, never the user's text: Hadoop allows few, and no commas in them. */
export function count(name: string, amount = 1): void {
  counters.set(name, (counters.get(name) ?? 0) + amount);
}

/** Tells the engine that the task is alive, so that a long one never meets its timeout. */
export function heartbeat(newBytes = 0): void {
  bytesRead += newBytes;
  if (!underEngine || Date.now() - lastBeat < HEARTBEAT_MS) return;
  lastBeat = Date.now();
  logLine(`reporter:status:read ${bytesRead} bytes`);
}

/** In a pipe, only a count of rejected rows is worth the user's attention. */
export function reportCounters(): void {
  for (const [name, amount] of counters) {
    if (underEngine || (name === 'rejected' && amount > 0)) {
      logLine(`reporter:counter:${COUNTER_GROUP},${name},${amount}`);
    }
  }
  const peak = process.resourceUsage().maxRSS * 1024;
  if (underEngine) logLine(`reporter:status:read ${bytesRead} bytes, peak memory ${peak} bytes`);
}
