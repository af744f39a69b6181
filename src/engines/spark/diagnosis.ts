import { BloomstreamError } from '../../base/errors';
import { parseObject } from '../../base/json';
import { knownCause, lastErrorLine, resourceManagerDown, type Cause } from '../../hadoop/diagnosis';
import { NO_NODE, StepError } from '../../host/failures';
import { taskFailure, unreadInput } from '../task-log';
import { FAILURE, type Failure } from './protocol';

/** Another try cannot mend these. */
const SETUP_CAUSES: Cause[] = [
  [
    /^no answer from the master (\S+)/m,
    'the Spark master $1 does not answer; start it, or check --master',
  ],
  [
    /JAVA_HOME is not set|java: (?:No such file|command not found)|UnsupportedClassVersionError/,
    'Spark finds no Java that it can use; install Java 17 or later and set JAVA_HOME',
  ],
  [
    /Cannot run program "[^"]*python/,
    'Spark finds no Python for its driver; install Python 3, or set PYSPARK_PYTHON',
  ],
  [
    /is above the max threshold/,
    'an executor with its tasks needs a larger container than YARN allows; lower --executor-cores or -D spark.executor.memory, or set -D spark.executor.memoryOverhead',
  ],
];

const REQUEST_CAUSES: Cause[] = [
  [/Cannot run program "(?:[^"]*\/)?node"/, NO_NODE],
  [
    /OutOfMemoryError/,
    'Spark ran out of memory; raise -D spark.driver.memory and -D spark.executor.memory, or --mappers',
  ],
  [
    /Subprocess exited with status|"signal":"SIG|beyond .*memory limit|exceeding .*memory limits/,
    'a task was killed on every try, most likely for lack of memory; raise -D spark.executor.memoryOverhead',
  ],
];

export function startFailure(log: string[]): BloomstreamError {
  const cause = knownCause(log, SETUP_CAUSES);
  if (cause) return new BloomstreamError(cause);
  const silent = /^no answer from the ResourceManager (\S+)/m.exec(log.join('\n'));
  if (silent) return new StepError(resourceManagerDown(silent[1]));
  return new StepError(
    /AM Container.*beyond the '\w+' memory limit/s.test(log.join('\n'))
      ? "YARN killed Spark's application master for passing its memory limit; raise -D spark.yarn.am.memoryOverhead"
      : `Spark stopped: ${lastErrorLine(log)}; --verbose shows its log`,
  );
}

export function requestFailure(error: string): StepError {
  const failure = parseObject<Failure>(
    new RegExp(`${FAILURE} (.*?) ${FAILURE}`).exec(error)?.[1] ?? '',
  );
  if (failure?.code === 0) return unreadInput(failure.role);
  if (failure && !failure.signal) return taskFailure(failure.role, failure);
  const log = error.split('\n');
  const cause = knownCause(log, REQUEST_CAUSES) ?? knownCause(log);
  return new StepError(cause ?? `Spark failed: ${lastErrorLine(log)}; --verbose shows its log`);
}
