import { UsageError } from '../base/errors';
import type { PeopleSettings } from '../jobs/films/people';
import type { Given } from './command';
import { list, text } from './flags';
import { items } from './values';

export const PEOPLE_FLAGS = {
  category: list('Credits that count, like actor,producer, or all (default actor,actress)'),
  names: text("A table like name.basics.tsv, for people's names"),
} as const;

export function peopleSettings(
  principals: string,
  flags: Given<typeof PEOPLE_FLAGS>,
): PeopleSettings {
  const categories = items(flags.category) ?? ['actor', 'actress'];
  if (categories.includes(''))
    throw new UsageError('--category takes names joined by commas, or all');
  return {
    principals,
    category: categories.includes('all') ? 'all' : categories.join(),
    names: flags.names,
  };
}
