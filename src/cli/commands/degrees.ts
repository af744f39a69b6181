import { warn } from '../../base/talk';
import { runJob } from '../../chain/job';
import { degreesJob } from '../../jobs/films/degrees';
import { command, interruptible } from '../command';
import { JOB_FLAGS, jobOptions, text } from '../flags';
import { PEOPLE_FLAGS, peopleSettings } from '../people-flags';
import { optional, whole } from '../values';

const [KEVIN_BACON, DEPTH] = ['nm0000102', '6'];

export const degrees = command({
  name: 'degrees',
  takes: 'PRINCIPALS',
  summary: "Find everyone's degrees of separation from one person",
  flags: {
    source: text(`An id or, with --names, a name (default ${KEVIN_BACON})`),
    depth: text(`The greatest distance to look for, or all (default ${DEPTH})`),
    path: text('Print a shortest chain to this person instead'),
    ...PEOPLE_FLAGS,
    titles: text("A table like title.basics.tsv, for films' titles in a path"),
    'ship-keys': text(
      'A frontier of more messages is sent to mappers as a filter (default 2000000)',
    ),
    ...JOB_FLAGS,
  },
  examples: [
    'degrees title.principals.tsv --depth all',
    'degrees title.principals.tsv --names name.basics.tsv --titles title.basics.tsv --path "Toshirô Mifune"',
  ],
  run([principals], flags) {
    const { source = KEVIN_BACON, depth = DEPTH, path, titles } = flags;
    if (titles !== undefined && path === undefined)
      warn('--titles names the films of a --path, and does nothing without one');
    const job = degreesJob({
      ...peopleSettings(principals, flags),
      source,
      depth: depth === 'all' ? Infinity : whole('depth', 0)(depth),
      path,
      titles,
      shippedKeys: optional(flags['ship-keys'], whole('ship-keys', 0)),
    });
    return runJob('degrees', jobOptions(flags), interruptible(), job);
  },
});
