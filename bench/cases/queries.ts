import { sameValues } from '../checks/tables';
import { MOVIES, movies, VOTED_TITLE } from '../data/movies';
import type { Case, Entry, Target } from '../harness/case';
import { ourJob, sparkPeer } from '../harness/contestants';
import { race } from '../harness/race';
import { faster, timesAsFast } from '../harness/targets';
import { grouped } from '../report/numbers';

const QUERIES = [
  { id: 'Q1', query: 'profit', flags: ['--after', '1995'] },
  { id: 'Q2', query: 'votes', flags: ['--title', VOTED_TITLE] },
  { id: 'Q3', query: 'top-revenue', flags: ['--genre', 'Animation', '--year', '1995'] },
  { id: 'Q4', query: 'most-popular', flags: ['--genre', 'Comedy', '--after', '1995'] },
  { id: 'Q5', query: 'yearly-revenue', flags: [] },
];

export const queries: Case = {
  name: 'queries',
  title: 'The five queries, on CSV and on Parquet',
  service: 'spark',
  async run(context) {
    const data = await movies(context.scale);
    const entries: Entry[] = [];
    const targets: Target[] = [];
    for (const { id, query, flags } of QUERIES) {
      const check = sameValues(data.answer(query));
      const ours = (name: string, folder: string) =>
        ourJob(`${id}: ${name}`, ['query', query, '--data', folder, ...flags], check);
      const sql = (name: string, kind: 'csv' | 'parquet') =>
        sparkPeer(`${id}: ${name}`, ['spark_sql_queries.py', query, data[kind], kind], check);
      const field = await race(context, 3, [
        ours('bloomstream on CSV', data.csv),
        ours('bloomstream on Parquet', data.parquet),
        await sparkPeer(
          `${id}: Spark RDD on CSV`,
          ['spark_rdd_queries.py', query, data.csv],
          check,
        ),
        await sql('Spark SQL on CSV', 'csv'),
        await sql('Spark SQL on Parquet', 'parquet'),
      ]);
      const [csv, parquet, rdd, sqlCsv, sqlParquet] = field;
      const onCsv = `${id} on CSV against Spark SQL`;
      const onParquet = `${id} on Parquet against Spark SQL`;
      const isLarge = query === 'votes';
      entries.push(...field);
      targets.push(
        faster(`${id} on CSV against Spark RDD`, csv, rdd),
        isLarge ? timesAsFast(onCsv, csv, sqlCsv, 3) : faster(onCsv, csv, sqlCsv),
        isLarge
          ? timesAsFast(onParquet, parquet, sqlParquet, 2)
          : faster(onParquet, parquet, sqlParquet),
      );
    }
    const legend = QUERIES.map(({ id, query }) => `${id} is \`${query}\``).join(', ');
    return {
      workload:
        `${grouped(MOVIES)} generated movies and ${grouped(data.ratings)} ratings. ${legend}. ` +
        'Spark starts a JVM, and is told the types of the columns; bloomstream works them out, and accounts for bad rows.',
      entries,
      targets,
    };
  },
};
