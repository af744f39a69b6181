import { knownCause, type Cause } from '../hadoop/diagnosis';
import { UNREADABLE } from '../hadoop/protocol';
import { StepError } from '../host/failures';
import type { Exit } from '../host/process';
import { COUNTER_GROUP, FAILURE_PREFIX } from '../streaming/protocol';
import type { Counters } from './engine';

/** Gathers what a task reports on stderr. */
export class TaskReports {
  readonly counters: Counters = {};
  bytesRead = 0;
  peakMemoryBytes = 0;

  /** Returns whether the line was a report. */
  take(line: string): boolean {
    const [, group, name, amount] = /^reporter:counter:([^,]*),([^,]*),(-?\d+)$/.exec(line) ?? [];
    if (name !== undefined) {
      const key = group === COUNTER_GROUP ? name : `${group}: ${name}`;
      this.counters[key] = (this.counters[key] ?? 0) + Number(amount);
    }
    const [, read, peak] =
      /^reporter:status:read (\d+) bytes(?:, peak memory (\d+) bytes)?$/.exec(line) ?? [];
    if (read) this.bytesRead = Number(read);
    if (peak) this.peakMemoryBytes = Number(peak);
    return line.startsWith('reporter:');
  }
}

const CRASH_CAUSES: Cause[] = [
  [
    /heap out of memory|Cannot allocate memory|allocation failed/i,
    'a task ran out of memory; raise p, or join with --strategy repartition',
  ],
  [
    /bad option: --disable-wasm|crc32\)? is not a function/,
    "the workers' Node is older than 20.19; upgrade it, or pass --ship-node",
  ],
];
const UNFIT_NODE =
  'the Node binary does not run on the workers; give --ship-node one built for them';

/** The failure that a task's own stderr explains, if it does. */
export function failureIn(log: string[]): StepError | undefined {
  const declared = log.find((line) => line.startsWith(FAILURE_PREFIX));
  if (declared !== undefined && !log.some((line) => /^ {4}at /.test(line)))
    return new StepError(declared.slice(FAILURE_PREFIX.length), [], !declared.includes(UNREADABLE));
  const cause = knownCause(log, CRASH_CAUSES);
  if (cause) return new StepError(cause);
  const unfit = log.filter((line) =>
    /GLIBC|error while loading shared|Exec format error/.test(line),
  );
  return unfit.length > 0 ? new StepError(UNFIT_NODE, unfit) : undefined;
}

export function taskFailure(role: string, { code, signal, timedOut, log }: Exit): StepError {
  if (timedOut) return new StepError(`the ${role} outlasted --timeout`, log);
  let ending = signal ? `died of ${signal}` : `exited with ${code}`;
  if (signal === 'SIGKILL') ending = 'was killed, most likely for lack of memory';
  return failureIn(log) ?? new StepError(`the ${role} ${ending}`, log);
}

export function unreadInput(role: string): StepError {
  return new StepError(`the ${role} exited before it had read all of its input`, [], true);
}
