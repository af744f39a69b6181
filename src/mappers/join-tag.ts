import { TAG_FLAGS, tagRows } from '../joins/tasks/repartition';
import { task } from '../streaming/task';

task('Keys the rows of both sides of a join. Emits KEY<TAB>SIDE<TAB>VALUES.', TAG_FLAGS, tagRows);
