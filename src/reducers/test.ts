import { reduceScores } from '../filters/tasks/test';
import { task } from '../streaming/task';

task(
  'Adds up the scores of each class. Emits CLASS<TAB>TP<TAB>FP<TAB>TN<TAB>FN<TAB>FPR.',
  {},
  reduceScores,
);
