import { reduceCounts } from '../filters/tasks/count';
import { task } from '../streaming/task';

task('Adds up the counts of each class. Emits CLASS<TAB>N.', {}, reduceCounts);
