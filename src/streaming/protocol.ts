/** What tasks and engines agree on, beyond Hadoop Streaming's own contract. */

export const COUNTER_GROUP = 'bloomstream';

/** Counts compressed files whose last row looks like a spreadsheet's total. */
export const TOTAL_ROWS = 'rows of totals';

/** Starts the line of stderr by which a task says why it failed. */
export const FAILURE_PREFIX = 'bloomstream: error: ';

/**
 * `START-END`. With it, stdin is a whole file, of which the task reads just those bytes. That spares
 * a local file the trip through a pipe.
 */
export const RANGE_VARIABLE = 'BLOOMSTREAM_STDIN_RANGE';

/**
 * With these, a task does its own side of the local shuffle, and spares its lines two pipes. The
 * first holds a `SpillConfig` for its output, and the second names a file with a `MergeConfig` for its input.
 */
export const SPILL_VARIABLE = 'BLOOMSTREAM_SPILL';
export const MERGE_VARIABLE = 'BLOOMSTREAM_MERGE';
