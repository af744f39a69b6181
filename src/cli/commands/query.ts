import { required, text } from '../../base/flags';
import { PARAMETER_FLAGS, QUERIES, runQuery } from '../../films/plan/queries';
import { jobCommand } from './command';

function example(name: string): string {
  const { defaults, summary } = QUERIES[name];
  const flags = Object.entries(defaults).map(
    ([flag, value]) => ` --${flag} ${/ /.test(String(value)) ? `"${value}"` : value}`,
  );
  return `query ${name} --data DIR${flags.join('')}\n      ${summary}`;
}

export const query = jobCommand({
  name: 'query',
  takes: 'NAME',
  summary: 'Answer one of five questions about films',
  flags: {
    data: required(text('A folder with movies, movie_genres and ratings, as CSV or Parquet')),
    ...PARAMETER_FLAGS,
  },
  examples: Object.keys(QUERIES).map(example),
  results: ['result'],
  run: (chain, [name], { data, ...parameters }) => runQuery(chain, name, data, parameters),
});
