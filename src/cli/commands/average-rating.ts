import { value } from '../../base/flags';
import { warn } from '../../base/log';
import { range } from '../../base/units';
import { whole } from '../../base/values';
import { addPeople, PEOPLE_FLAGS, refuseCategory } from '../../films/plan/people';
import { addFilmTable, TITLE_RATINGS } from '../../films/plan/tables';
import { deliver } from '../../steps/deliver';
import { jobCommand } from './command';

/** The script's result opens with this many sort keys. */
const SORT_KEYS = 2;

export const averageRating = jobCommand({
  name: 'average-rating',
  takes: 'PRINCIPALS RATINGS',
  summary: "Average the ratings of each person's titles, best first",
  flags: {
    ...PEOPLE_FLAGS,
    'min-titles': value('Leave out people with fewer rated titles', whole(0), '1'),
  },
  examples: [
    'average-rating title.principals.tsv title.ratings.tsv --category producer --min-titles 10',
  ],
  results: ['result'],
  async run(chain, [principals, ratings], settings) {
    await addPeople(chain, principals, settings);
    await addFilmTable(chain, TITLE_RATINGS, ratings, ['tconst', 'averageRating']);
    await chain.run('average-rating', settings);
    return async (rejected) => {
      if (chain.counter('means', 'results') === 0) {
        await refuseCategory(chain, settings.category);
        warn(`none of the titles of those principals has a rating in ${ratings}`);
      }
      const columns = ['nconst', 'titles', 'mean'];
      if (settings.names !== undefined) columns.push('name');
      return deliver(chain, { dataset: 'result', columns, without: range(SORT_KEYS), rejected });
    };
  },
});
