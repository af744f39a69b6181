import { randomUUID } from 'node:crypto';
import { pathToFileURL } from 'node:url';
import { rightFilters } from '../checks/filters';
import { ratings } from '../data/ratings';
import type { Case } from '../harness/case';
import { compileHadoopJob } from '../harness/install';
import { peerFile } from '../harness/paths';
import { execute } from '../harness/process';
import { race } from '../harness/race';
import { timesAsFast } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourChain, ourRibbon, P } from './common';

const MAPPERS = '2';

/** What the hadoop engine sets for its own jobs. */
const SETTINGS = [
  'mapreduce.client.completion.pollinterval=200',
  'mapreduce.client.progressmonitor.pollinterval=200',
  'mapreduce.job.ubertask.enable=true',
].flatMap((setting) => ['-D', setting]);

export const yarn: Case = {
  name: 'yarn',
  title: 'Count, build and test on YARN',
  service: 'hadoop',
  async run(context) {
    const data = await ratings(context.scale);
    // The cluster and its files last only as long as this case.
    const folder = `hdfs:///bench-${randomUUID()}`;
    const file = `${folder}/ratings.tsv`;
    await execute(['hadoop', 'fs', '-mkdir', '-p', folder]);
    await execute(['hadoop', 'fs', '-put', pathToFileURL(data.file).href, file]);

    const flags = ['--engine', 'hadoop', '--mappers', MAPPERS, '--reducers', '1'];
    const entries = await race(context, 3, [
      ourRibbon('bloomstream, ribbon', data, { input: file, flags }),
      ourChain('bloomstream, classic', { ...data, file }, ...flags),
      {
        name: 'Java MapReduce',
        command: async () => {
          const jar = await compileHadoopJob(peerFile('HadoopChain.java'));
          return ['hadoop', 'jar', jar, ...SETTINGS, file, `${folder}/java`, `${P}`, MAPPERS];
        },
        check: rightFilters(data.classSizes, P),
      },
    ]);
    const [ribbon, classic, java] = entries;
    return {
      workload:
        `${grouped(data.rows)} ratings in HDFS, at p = ${P}, on one node with ${MAPPERS} mappers ` +
        "and one reducer. The Java jobs combine in the mapper and use Hadoop's own BloomFilter. " +
        "Peak memory is the client's, since tasks run in YARN's containers.",
      entries,
      targets: [
        timesAsFast('Ribbon on YARN against Java MapReduce', ribbon, java, 2.5),
        timesAsFast('Classic chain on YARN against Java MapReduce', classic, java, 1.5),
      ],
    };
  },
};
