import { UsageError } from '../../base/errors';
import { MAX_BROADCAST_BYTES } from '../../base/limits';
import { parseBytes } from '../../base/units';
import { stdout } from '../../base/writer';
import { runJob } from '../../chain/job';
import { joinJob, prepareJoin, type JoinSettings } from '../../jobs/join';
import { explain, JOIN_STRATEGIES } from '../../jobs/join/planner';
import { JOIN_TYPES } from '../../operators/join';
import { command, interruptible } from '../command';
import { JOB_FLAGS, jobOptions, list, text, toggle } from '../flags';
import { fpp, items, oneOf } from '../values';
import { withWorkspace } from '../workspace';

const [MEMORY, FPP] = ['256MiB', '0.001'];

export const join = command({
  name: 'join',
  takes: 'LARGE SMALL',
  summary: 'Join two tables',
  flags: {
    on: {
      ...list('COL, or LARGE_COL=SMALL_COL; several make a composite key'),
      demandOption: true,
    },
    type: text(`${JOIN_TYPES.join(', ')} (default inner)`),
    strategy: text(`${JOIN_STRATEGIES.join(', ')} (default auto)`),
    select: list('The columns of the result; large.COL and small.COL tell twins apart'),
    unique: toggle('Fail if a key repeats on either side'),
    explain: toggle('Print the plan and its reason, and run nothing'),
    memory: text(`The most that a broadcast side may take (default ${MEMORY})`),
    fpp: { ...text(`The rate of the bloom strategy's filter (default ${FPP})`), alias: 'p' },
    ...JOB_FLAGS,
  },
  examples: [
    'join title.basics.tsv title.ratings.tsv --on tconst --select tconst,originalTitle,averageRating',
    'join employees.csv departments.csv --on 3=1 --type left --explain',
  ],
  run([large, small], flags) {
    if (large === '-' && small === '-') throw new UsageError('only one side can come from stdin');
    const settings: JoinSettings = {
      large,
      small,
      on: items(flags.on) ?? [],
      type: oneOf('type', JOIN_TYPES)(flags.type ?? 'inner'),
      strategy: oneOf('strategy', JOIN_STRATEGIES)(flags.strategy ?? 'auto'),
      select: items(flags.select),
      unique: flags.unique ?? false,
      budget: Math.min(parseBytes(flags.memory ?? MEMORY), MAX_BROADCAST_BYTES),
      p: fpp(flags.fpp ?? FPP),
    };
    const options = jobOptions(flags);
    if (!flags.explain) return runJob('join', options, interruptible(), joinJob(settings));
    return withWorkspace(
      'explain',
      { ...options, output: undefined, dryRun: false },
      async (workspace) => {
        const { plan, sides } = await prepareJoin(settings, workspace);
        stdout.line(
          flags.json
            ? JSON.stringify({ ...plan, type: settings.type, ...sides })
            : explain(plan, settings.type, sides),
        );
      },
    );
  },
});
