import type { Commit } from '../../files/commit';
import type { UpdateResult } from '../report/changes';

/** Commits files to the set's folder. By default, that must be as the update found it. */
export type Keep = (change: Omit<Commit, 'isCurrent'> & Partial<Commit>) => Promise<void>;

/** What an update does that depends on the kind of set. */
export interface SetUpdate {
  /** For jobs/update.sh and its tasks. */
  settings: object;
  /** Without `keep`, there were no rows and no step has run. */
  finish(keep?: Keep): Promise<UpdateResult>;
}
