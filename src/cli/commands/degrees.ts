import { fail } from '../../base/errors';
import { text, value } from '../../base/flags';
import { warn } from '../../base/log';
import { quote } from '../../base/text';
import { plural } from '../../base/units';
import { whole } from '../../base/values';
import { deliverDistances, deliverPath } from '../../films/plan/degrees';
import { addPeople, identify, PEOPLE_FLAGS, refuseUncredited } from '../../films/plan/people';
import { addFilmTable, TITLES } from '../../films/plan/tables';
import { jobCommand } from './command';

const KEVIN_BACON = 'nm0000102';

export const degrees = jobCommand({
  name: 'degrees',
  takes: 'PRINCIPALS',
  summary: "Find everyone's degrees of separation from one person",
  flags: {
    source: value('An id or, with --names, a name', String, KEVIN_BACON),
    depth: value(
      'The greatest distance to look for, or all',
      (depth, flag) => (depth === 'all' ? depth : whole(0)(depth, flag)),
      '6',
    ),
    path: text('Print a shortest chain to this person instead'),
    ...PEOPLE_FLAGS,
    titles: text("A table like title.basics.tsv, for films' titles in a path"),
    'ship-keys': value(
      'A frontier of more messages is shuffled, and not held by each mapper',
      whole(0),
      '2000000',
    ),
  },
  examples: [
    'degrees title.principals.tsv --depth all',
    'degrees title.principals.tsv --names name.basics.tsv --titles title.basics.tsv --path "Toshirô Mifune"',
  ],
  results: ['distances'],
  async run(chain, [principals], settings) {
    const { category, depth, path, titles } = settings;
    await addPeople(chain, principals, settings);
    if (titles !== undefined && path === undefined)
      warn('--titles names the films of a --path, and does nothing without one');
    else if (titles !== undefined)
      await addFilmTable(chain, TITLES, titles, ['tconst', 'primaryTitle']);
    const source = await identify(chain, settings.source, 'source');
    const target = path === undefined ? undefined : await identify(chain, path, 'path');
    await chain.run('degrees', { ...settings, source, target });

    return async (rejected) => {
      if (chain.counter('hop1', 'frontier') === 0)
        await refuseUncredited(chain, source, 'source', category);
      if (target === undefined) return deliverDistances(chain, rejected);
      if (chain.datasets.has('path')) return deliverPath(chain, rejected);
      const exhausted = depth === 'all' || chain.steps.at(-1)?.counters.frontier === 0;
      await refuseUncredited(chain, target, 'path', category);
      const within = exhausted ? '' : ` within ${plural(Number(depth), 'degree')}; try --depth all`;
      return fail(`no chain leads from ${quote(source)} to ${quote(target)}${within}`);
    };
  },
});
