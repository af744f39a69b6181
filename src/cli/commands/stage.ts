import { localCopy, opener } from '../../chain/locate';
import { loadFilters } from '../../store';
import type { LoadOptions } from '../../store/foreign-file';
import { writePiecesFile } from '../../store/pieces-file';
import { stageFile, type Recipe } from '../../tables/stage';
import { command } from '../command';
import { CLUSTER_FLAGS, jobOptions } from '../flags';
import { withWorkspace } from '../workspace';

/** What a job does to a file before its first step, as a command that a dry run can print. */
export const stage = command({
  name: 'stage',
  takes: 'table|filters FROM TO JSON',
  flags: CLUSTER_FLAGS,
  examples: [],
  run: ([kind, path, target, json], flags) =>
    withWorkspace('stage', jobOptions(flags), async (workspace) => {
      if (kind === 'filters') {
        return writePiecesFile(
          target,
          loadFilters(await localCopy(path, workspace), JSON.parse(json) as LoadOptions),
        );
      }
      const open = await opener({ path }, workspace);
      return stageFile(open(), JSON.parse(json) as Recipe, target, path, workspace.host.signal);
    }),
});
