import { CLUSTER_FLAGS } from '../../engines/flags';
import { BloomSet } from '../../sets/bloom/set';
import type { LoadOptions } from '../../sets/formats/format';
import { openFilters } from '../../sets/store';
import { writePiecesFile } from '../../sets/store/folder';
import { jobOptions } from '../../steps/flags';
import { withWorkspace } from '../../steps/workspace';
import { command } from './command';

/** What a job does to a file before its first step, as a command that a dry run can print. */
export const stage = command({
  name: 'stage',
  takes: 'filters FROM TO JSON',
  flags: CLUSTER_FLAGS,
  examples: [],
  run: ([, path, target, json], flags) =>
    withWorkspace('stage', jobOptions(flags), async (workspace) => {
      const stored = openFilters([await workspace.fetch(path)], JSON.parse(json) as LoadOptions);
      writePiecesFile(target, BloomSet.read(stored));
    }),
});
