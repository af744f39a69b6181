import { findRepeats } from '../joins/tasks/repartition';
import { task } from '../streaming/task';

task('Finds the lines that occur more than once. Emits KEY<TAB>REST<TAB>TIMES.', {}, findRepeats);
