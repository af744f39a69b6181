import { COUNT_FLAGS, mapCounts } from '../filters/tasks/count';
import { task } from '../streaming/task';

task('Counts the rows of each class. Emits CLASS<TAB>N.', COUNT_FLAGS, mapCounts);
