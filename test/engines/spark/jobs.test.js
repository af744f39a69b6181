import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { everyJob } from '../../support/every-job';
import { agreesWithJars } from '../../support/interop';
import { knownAnswers, withData } from '../../support/known-answers';
import { expectRibbonAsLocal } from '../../support/ribbon-jobs';
import { manyRepeats } from '../../support/repeats';
import { Sandbox, THOROUGH } from '../../support/sandbox';

const JARS = join(process.env.SPARK_HOME, 'jars');

// In an ASCII locale, the JVM would garble any text that it decoded.
const ASCII = { LC_ALL: 'C', LANG: 'C' };

describe('as on the local engine', () => {
  everyJob(() => '--engine spark --mappers 3 --reducers 2', ASCII);
  test.concurrent('a ribbon set', () => expectRibbonAsLocal('--engine spark', ASCII));
});

test('mappers of a large input write their parts themselves, in order', async () => {
  const box = new Sandbox(manyRepeats(60));
  await box.ok('dedupe in.tsv --exact --key id --engine spark --mappers 12 --file out.tsv');
  expect(box.read('out.tsv') === box.read('first.tsv')).toBe(true);
});

if (THOROUGH) withData('real data, on Spark', () => knownAnswers('--engine spark'));

const isSpark4 = readdirSync(JARS).some((name) => /^spark-sketch_.*-4\./.test(name));
const everyType = (...start) => ['string', 'int', 'long'].map((keyType) => [...start, keyType]);

agreesWithJars(
  () => join(JARS, '*'),
  [
    ...(isSpark4 ? everyType('SparkPeer', 'spark', 'spark') : []),
    ...everyType('SparkPeer', 'spark-v1', 'spark-v1'),
    // Spark 3 brings a Guava too old to write filters.
    ...(isSpark4
      ? [...everyType('GuavaPeer', 'guava', 'guava'), ['GuavaPeer', 'guava-32', 'guava', 'string']]
      : []),
    ...everyType('ParquetPeer', 'parquet', 'blocked'),
    ...['uuid', 'bytes'].map((keyType) => ['ParquetPeer', 'parquet', 'blocked', keyType]),
  ],
);
