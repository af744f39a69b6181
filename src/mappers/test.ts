import { mapScores, TEST_FLAGS } from '../filters/tasks/test';
import { task } from '../streaming/task';

task(
  'Tests every key against every filter. Emits CLASS<TAB>TP<TAB>FP<TAB>TN<TAB>FN.',
  TEST_FLAGS,
  mapScores,
);
