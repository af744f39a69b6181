import { UsageError } from '../../base/errors';
import { grouped, list, text, toggle, value, type Values } from '../../base/flags';
import { oneOf, whole } from '../../base/values';
import { DEFAULT_FPP } from '../../sets/formats/sizing';
import type { JobOptions } from '../../steps/flags';
import { KEY_TYPES } from '../../table/key-types';
import { readFpp } from '../flags';
import { checkJsonHasRoom } from '../plan/passing';

export const SAVE_SECONDS = 60;

export const DEDUPE_SETTINGS = {
  key: list(
    'Compare these columns, names or positions with commas between, and not whole lines',
    'COLS',
  ),
  'key-type': value(
    `With --key: compare keys as ${KEY_TYPES.join(', ')} (default by the column, else string)`,
    oneOf(KEY_TYPES),
  ),
  'ignore-case': toggle('Keys that differ only in case are one'),
  repeats: toggle('Give the rows that would have been dropped, in place of those kept'),
  exact: toggle('Never drop a new row: run as a job, which reads its input twice'),
  against: list("With --exact: this table's keys count as seen; may be repeated", 'TABLE'),
  ...grouped('Without --exact:', {
    fpp: {
      ...value(`The share of new lines that may be dropped (default ${DEFAULT_FPP})`, readFpp),
      alias: 'p',
    },
    state: text('A file that remembers what was seen, from one run to the next', 'FILE'),
    'save-every': value(
      `Seconds between saves of the state (default ${SAVE_SECONDS})`,
      whole(1, 86_400),
    ),
  }),
};
export type DedupeSettings = Values<typeof DEDUPE_SETTINGS>;

/** Refuses flags that are of the other mode. */
export function checkMode(settings: DedupeSettings, options: JobOptions): void {
  const { exact, against, fpp, state, 'save-every': saveEvery } = settings;
  const refuse = (flags: Record<string, unknown>, reason: string): void => {
    const given = Object.keys(flags).find((name) => flags[name]);
    if (given) throw new UsageError(`--${given} ${reason}`);
  };
  checkJsonHasRoom(options);
  refuse({ 'save-every': saveEvery && !state }, 'needs --state');
  if (exact) {
    refuse({ fpp }, 'does not go with --exact, which drops no new row');
    return refuse({ state }, 'does not go with --exact; name the earlier rows with --against');
  }
  const { engine, mappers, reducers, master, resume, metrics, dryRun } = options;
  refuse(
    {
      against: against.length > 0,
      engine: engine !== 'local',
      mappers,
      reducers,
      master,
      resume,
      metrics,
      'dry-run': dryRun,
    },
    'needs --exact; without it, dedupe runs in one process',
  );
}
