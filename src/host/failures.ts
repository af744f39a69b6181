import { BloomstreamError } from '../base/errors';

const SHOWN_LINES = 12;

/** A step that failed: one likely cause, and what the task itself had to say. */
export class StepError extends BloomstreamError {
  constructor(
    cause: string,
    taskLog: string[] = [],
    /** Whether the task refused its input, so that trying again is of no use. */
    readonly refused = false,
  ) {
    const shown = taskLog.slice(-SHOWN_LINES).map((line) => `\n  | ${line}`);
    super(cause + (shown.length > 0 ? `; the task's stderr ends:${shown.join('')}` : ''));
  }
}

export const NO_NODE =
  'the workers have no `node` on their PATH; install Node 20.19 or later there, or pass --ship-node';
