import { availableParallelism } from 'node:os';
import { PARTS, sameRows } from '../checks/tables';
import { allMatching, someTitles, type JoinData } from '../data/joins';
import { ratings } from '../data/ratings';
import type { Case, Contestant } from '../harness/case';
import { pythonPeer, sparkPeer } from '../harness/contestants';
import { race } from '../harness/race';
import { faster, target, timesAsFast, within } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourJoin } from './common';

function duckdb(name: string, { large, small, joined }: JoinData): Promise<Contestant> {
  return pythonPeer(name, ['duckdb_join.py', large, small], sameRows(joined));
}

export const join: Case = {
  name: 'join',
  title: 'A join of a large table with a small one',
  service: 'spark',
  async run(context) {
    const large = await ratings(context.scale);
    const [few, all] = [await someTitles(large, 0.01), await allMatching(large, 0.01)];
    const entries = await race(context, 3, [
      ourJoin('1%: bloomstream', few, 'auto'),
      await duckdb('1%: DuckDB', few),
      await sparkPeer(
        '1%: Spark SQL',
        ['spark_join.py', few.large, few.small, PARTS],
        sameRows(few.joined),
      ),
      ourJoin('1%: bloomstream, bloom', few, 'bloom'),
      ourJoin('1%: bloomstream, repartition', few, 'repartition'),
      ourJoin('100%: bloomstream', all, 'auto'),
      await duckdb('100%: DuckDB', all),
    ]);
    const [ours, duck, sparkSql, bloom, repartition, oursAll, duckAll] = entries;
    const shuffled =
      (bloom.figures.shuffledBytes ?? NaN) / (repartition.figures.shuffledBytes ?? NaN);
    return {
      workload:
        `${grouped(few.largeRows)} ratings joined with ${grouped(few.smallRows)} titles, from TSV ` +
        'files to a TSV file, where 1% of the ratings match and where all do. All read every ' +
        'column as text. bloomstream also trims keys, accounts for bad rows, sorts the smaller ' +
        "result and copies its tasks' output into one file; the peers keep no order, and Spark " +
        'starts a JVM and leaves its result in parts.',
      entries,
      targets: [
        faster('Join at a 1% match against DuckDB', ours, duck),
        within('Join at a 100% match against DuckDB', oursAll, duckAll, 1.5),
        timesAsFast('Join at a 1% match against Spark SQL', ours, sparkSql, 4),
        target("Bloom's shuffle as a share of repartition's", 100 * shuffled, ['under', 5, '%']),
      ],
    };
  },
};

export const joinLarge: Case = {
  name: 'join-large',
  title: 'A join of two large tables',
  async run(context) {
    const data = await someTitles(await ratings(context.scale), 1);
    const entries = await race(context, 3, [
      ourJoin('bloomstream', data, 'auto'),
      await duckdb('DuckDB', data),
    ]);
    const [ours, duck] = entries;
    // The peak is of one process. Ours are the command, and a task on each core.
    const together = ours.peakBytes + availableParallelism() * (ours.figures.taskBytes ?? NaN);
    return {
      workload:
        `${grouped(data.largeRows)} ratings joined with as many titles, which are in a random ` +
        'order, from TSV files to a TSV file. DuckDB holds one table in memory. bloomstream sorts ' +
        'both through files on disk, trims keys and accounts for bad rows; its memory is counted ' +
        'as that of its largest process, and of its largest task once more for each core.',
      entries,
      targets: [
        within('Join of two large tables against DuckDB', ours, duck, 1.5),
        target("Its memory as a share of DuckDB's", (100 * together) / duck.peakBytes, [
          'under',
          100,
          '%',
        ]),
      ],
    };
  },
};
