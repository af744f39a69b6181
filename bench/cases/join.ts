import { PARTS, sameRows } from '../checks/tables';
import { ratings } from '../data/ratings';
import { titles } from '../data/titles';
import type { Case } from '../harness/case';
import { pythonPeer, sparkPeer } from '../harness/contestants';
import { race } from '../harness/race';
import { target, timesAsFast, within } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourJoin } from './common';

export const join: Case = {
  name: 'join',
  title: 'A join of a large table with a small one',
  service: 'spark',
  async run(context) {
    const large = await ratings(context.scale);
    const small = await titles(large, 0.01);
    const check = sameRows(small.joined);
    const entries = await race(context, 3, [
      ourJoin('bloomstream, auto', large, small, 'auto'),
      await pythonPeer('DuckDB', ['duckdb_join.py', large.file, small.file], check),
      await sparkPeer('Spark SQL', ['spark_join.py', large.file, small.file, PARTS], check),
      { ...ourJoin('bloomstream, bloom', large, small, 'bloom'), runs: 1 },
      { ...ourJoin('bloomstream, repartition', large, small, 'repartition'), runs: 1 },
    ]);
    const [auto, duckdb, sparkSql, bloom, repartition] = entries;
    const shuffled =
      (bloom.figures.shuffledBytes ?? NaN) / (repartition.figures.shuffledBytes ?? NaN);
    return {
      workload:
        `${grouped(large.rows)} ratings joined with ${grouped(small.rows)} titles, from TSV files ` +
        `to a TSV file of ${grouped(small.joined.rows)} rows.`,
      entries,
      targets: [
        timesAsFast('Join against Spark SQL', auto, sparkSql, 4),
        ...[3, 2].map((times) => within('Join against DuckDB', auto, duckdb, times)),
        target("Bloom's shuffle as a share of repartition's", 100 * shuffled, ['under', 5, '%']),
      ],
    };
  },
};
