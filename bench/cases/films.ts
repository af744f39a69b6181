import { digest } from '../checks/digest';
import { PARTS, sameRows, sameValues } from '../checks/tables';
import { films as filmData } from '../data/films';
import type { Case } from '../harness/case';
import { sparkPeer } from '../harness/contestants';
import { race } from '../harness/race';
import { timesAsFast } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourAverages, ourDegrees } from './common';

export const films: Case = {
  name: 'films',
  title: 'Degrees of separation and average ratings',
  service: 'spark',
  async run(context) {
    const data = await filmData(context.scale);
    const { principals, ratings } = data;
    const entries = await race(context, 3, [
      ourDegrees('degrees, bloomstream', data),
      await sparkPeer(
        'degrees, PySpark',
        ['spark_degrees.py', principals, PARTS],
        sameRows(digest([data.degrees])),
      ),
      ourAverages('average-rating, bloomstream', data),
      await sparkPeer(
        'average-rating, PySpark',
        ['spark_average_rating.py', principals, ratings, PARTS],
        sameValues(data.averages),
      ),
    ]);
    const [degrees, sparkDegrees, averages, sparkAverages] = entries;
    return {
      workload:
        `${grouped(data.rows)} generated principals, with careers that follow Zipf's law. ` +
        'PySpark starts a JVM, caches the credits in memory, uses broadcast joins and leaves its ' +
        'result in parts, which for `degrees` are unsorted. bloomstream starts new tasks for each ' +
        'step, reads the credits from disk at each, accounts for bad rows and sorts its result.',
      entries,
      targets: [
        timesAsFast('degrees against PySpark', degrees, sparkDegrees, 8),
        timesAsFast('average-rating against PySpark', averages, sparkAverages, 3),
      ],
    };
  },
};
