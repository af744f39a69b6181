import { runJob } from '../../chain/job';
import { averageRatingJob } from '../../jobs/films/average-rating';
import { command, interruptible } from '../command';
import { JOB_FLAGS, jobOptions, text } from '../flags';
import { PEOPLE_FLAGS, peopleSettings } from '../people-flags';
import { whole } from '../values';

export const averageRating = command({
  name: 'average-rating',
  takes: 'PRINCIPALS RATINGS',
  summary: "Average the ratings of each person's titles, best first",
  flags: {
    ...PEOPLE_FLAGS,
    'min-titles': text('Leave out people with fewer rated titles (default 1)'),
    ...JOB_FLAGS,
  },
  examples: [
    'average-rating title.principals.tsv title.ratings.tsv --category producer --min-titles 10',
  ],
  run([principals, ratings], flags) {
    const minTitles = whole('min-titles', 0)(flags['min-titles'] ?? '1');
    const job = averageRatingJob({ ...peopleSettings(principals, flags), ratings, minTitles });
    return runJob('average-rating', jobOptions(flags), interruptible(), job);
  },
});
