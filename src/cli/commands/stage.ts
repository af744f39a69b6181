import { CLUSTER_FLAGS } from '../../engines/flags';
import { loadFilters } from '../../filters/store';
import type { LoadOptions } from '../../filters/store/foreign-file';
import { writePiecesFile } from '../../filters/store/pieces-file';
import { stageFile, type Recipe } from '../../inputs/stage';
import { jobOptions } from '../../steps/flags';
import { withWorkspace } from '../../steps/workspace';
import { command } from '../command';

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
          loadFilters(await workspace.fetch(path), JSON.parse(json) as LoadOptions),
        );
      }
      return stageFile(
        workspace.files.of(path).open(path),
        JSON.parse(json) as Recipe,
        target,
        path,
        workspace.host.signal,
      );
    }),
});
