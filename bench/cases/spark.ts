import { rightFilters } from '../checks/filters';
import { ratings } from '../data/ratings';
import type { Case } from '../harness/case';
import { SPARK_MASTER, sparkPeer } from '../harness/contestants';
import { race } from '../harness/race';
import { timesAsFast } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourChain, P } from './common';

export const spark: Case = {
  name: 'spark',
  title: 'Count, build and test on Spark',
  service: 'spark',
  async run(context) {
    const data = await ratings(context.scale);
    const entries = await race(context, 3, [
      ourChain('bloomstream', data, '--engine', 'spark', '--master', SPARK_MASTER),
      {
        ...(await sparkPeer(
          'PySpark with mmh3 and bitarray',
          ['pyspark_chain.py', data.file, `${P}`],
          rightFilters(data.classSizes, P),
        )),
        runs: 1,
      },
    ]);
    return {
      workload: `${grouped(data.rows)} ratings, at p = ${P}, on \`${SPARK_MASTER}\`. The peer stores no filter, and runs once, since that takes minutes.`,
      entries,
      targets: [timesAsFast('Chain on Spark against PySpark', ...entries, 5)],
    };
  },
};
