import { execFileSync } from 'node:child_process';
import { range, table } from '../../support/data';
import { everyJob, expectSameAsLocal } from '../../support/every-job';
import { agreesWithJars } from '../../support/interop';
import {
  data,
  expectImdbRatings,
  expectImdbUpdated,
  knownAnswers,
  withData,
} from '../../support/known-answers';
import { Sandbox, THOROUGH, thorough } from '../../support/sandbox';
import { showingShuffle } from '../../support/scripts';

const SPREAD = '--engine hadoop --mappers 3 --reducers 2';

describe('as on the local engine', () => {
  // Most run in uber mode, which is quicker; one gets containers and several reducers.
  everyJob((name) => (name.includes('messy') ? SPREAD : '--engine hadoop'));

  test.concurrent.each([1, 2])(
    'each reducer gets the same lines in the same order, sorted on %i fields',
    (fields) => {
      const rows = range(200, (i) => [
        ['é', 'K', 'k\x01', '😀', '-'][i % 5] + (fields === 1 ? i : i % 7),
        `${i}`,
      ]);
      const box = new Sandbox({ ...showingShuffle(fields), in: table(rows) });
      return expectSameAsLocal(
        box,
        ['job job.sh in --no-header --reducers 3'],
        ['--engine hadoop'],
      );
    },
  );
});

withData('real data, on YARN', () => {
  thorough("IMDb's ratings", async () => {
    const box = new Sandbox();
    const { stdout } = await expectSameAsLocal(box, ['run --json', data('imdb-ratings')], [SPREAD]);
    expectImdbRatings(JSON.parse(stdout));
  });
  thorough("IMDb's ratings are right after an update on HDFS", () =>
    expectImdbUpdated(new Sandbox(), `hdfs:///imdb-${process.pid}`, '--engine hadoop'),
  );
  if (THOROUGH) knownAnswers('--engine hadoop');
});

agreesWithJars(
  () => execFileSync('hadoop', ['classpath'], { encoding: 'utf8', timeout: 60_000 }).trim(),
  [
    ['HadoopPeer', 'murmur', 'hadoop', 'string'],
    ['HadoopPeer', 'jenkins', 'hadoop', 'string'],
    ['HadoopPeer', 'murmur', 'hadoop', 'int'],
    ['HadoopPeer', 'murmur', 'hadoop', 'long'],
    ['Mmh2Peer', 'mmh2', 'mmh2', 'string'],
  ],
);
