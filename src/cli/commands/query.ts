import { UsageError } from '../../base/errors';
import { runJob } from '../../chain/job';
import { QUERIES, queryJob, type Parameters } from '../../jobs/films/queries';
import { command, interruptible } from '../command';
import { JOB_FLAGS, jobOptions, text } from '../flags';
import { optional, whole } from '../values';

function example(name: string): string {
  const { defaults, summary } = QUERIES[name];
  const flags = Object.entries(defaults).map(
    ([flag, value]) => ` --${flag} ${/ /.test(String(value)) ? `"${value}"` : value}`,
  );
  return `query ${name} --data DIR${flags.join('')}\n      ${summary}`;
}

export const query = command({
  name: 'query',
  takes: 'NAME',
  summary: 'Answer one of five questions about films',
  flags: {
    data: {
      ...text('A folder with movies, movie_genres and ratings, as CSV or Parquet'),
      demandOption: true,
    },
    after: text('Only films of later years'),
    year: text('Only films of this year'),
    genre: text('Only films of this genre'),
    title: text("The film's title"),
    ...JOB_FLAGS,
  },
  examples: Object.keys(QUERIES).map(example),
  run([name], flags) {
    if (!Object.hasOwn(QUERIES, name))
      throw new UsageError(
        `there is no query "${name}"; choose from ${Object.keys(QUERIES).join(', ')}`,
      );
    const all = {
      after: optional(flags.after, whole('after', 0)),
      year: optional(flags.year, whole('year', 0)),
      genre: flags.genre,
      title: flags.title,
    };
    const given = Object.entries(all).filter(([, value]) => value !== undefined);
    const stray = given.find(([flag]) => !(flag in QUERIES[name].defaults));
    if (stray) throw new UsageError(`the query ${name} takes no --${stray[0]}`);
    const parameters: Parameters = Object.fromEntries(given);
    return runJob(
      'query',
      jobOptions(flags),
      interruptible(),
      queryJob(name, flags.data, parameters),
    );
  },
});
