import { warn } from '../../base/talk';
import { deliver } from '../../chain/deliver';
import type { Job } from '../../chain/job';
import { addPeople, refuseCategory, type PeopleSettings } from './people';
import { addFilmTable, TITLE_RATINGS } from './tables';

/** The script's result opens with this many sort keys. */
const SORT_KEYS = 2;

export function averageRatingJob(
  settings: PeopleSettings & { ratings: string; minTitles: number },
): Job {
  const { ratings, category, minTitles, names } = settings;
  return {
    results: ['result'],
    async run(chain) {
      await addPeople(chain, settings);
      await addFilmTable(chain, TITLE_RATINGS, ratings, ['tconst', 'averageRating']);
      await chain.run('average-rating', {
        variables: { CATEGORY: category, MIN_TITLES: minTitles },
      });
      if (chain.workspace.host.dryRun || chain.counter('means', 'results') > 0) return;
      await refuseCategory(chain, category);
      warn(`none of the titles of those principals has a rating in ${ratings}`);
    },
    finish: (chain, rejected) =>
      deliver(chain, {
        dataset: 'result',
        columns: ['nconst', 'titles', 'mean', ...(names === undefined ? [] : ['name'])],
        shape: (fields) => fields.slice(SORT_KEYS),
        rejected,
      }),
  };
}
