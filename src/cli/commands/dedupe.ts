import { runExact } from '../../filters/dedupe/exact';
import { checkMode, DEDUPE_SETTINGS } from '../../filters/dedupe/flags';
import { dedupeStream } from '../../filters/dedupe/stream';
import { orStdin } from '../../inputs/open';
import { withWorkspace } from '../../steps/workspace';
import { jobCommand } from './command';

export const dedupe = jobCommand({
  name: 'dedupe',
  takes: '[INPUT...]',
  summary:
    'Pass on the first row of each key; without --exact, a share p of new ones may be dropped',
  flags: DEDUPE_SETTINGS,
  examples: [
    'dedupe urls.txt',
    'dedupe --key id --state seen < events.csv',
    'dedupe today.parquet --key user,event --exact --against earlier/ --file new.parquet',
  ],
  results: ['result'],
  shortcut(paths, settings, options) {
    checkMode(settings, options);
    if (settings.exact) return undefined;
    return withWorkspace('dedupe', options, (workspace) =>
      dedupeStream(orStdin(paths), settings, workspace),
    );
  },
  run: (chain, paths, settings) => runExact(chain, orStdin(paths), settings),
});
