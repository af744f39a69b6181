import { MEAN_FLAGS, takeMeans } from '../tasks/groups';
import { task } from '../streaming/task';

task(
  'Averages the numbers of each key, exactly. Emits KEY<TAB>COUNT<TAB>MEAN.',
  MEAN_FLAGS,
  takeMeans,
);
