import type { EngineOptions } from '../engines/engine';
import type { TableOptions } from '../tables/layout';

/** What every job's command line can say. */
export interface JobOptions extends EngineOptions {
  /** The folder for the result. Without one, the result goes to stdout. */
  output?: string;
  overwrite?: boolean;
  resume?: boolean;
  dryRun?: boolean;
  strict?: boolean;
  json?: boolean;
  /** A file for each step's time, memory and counters. */
  metrics?: string;
  tables: TableOptions;
}
