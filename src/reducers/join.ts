import { GROUP_FLAGS, joinGroups } from '../joins/tasks/repartition';
import { task } from '../streaming/task';

task(
  'Joins the tagged rows of each key. It holds one side of one key at a time.',
  GROUP_FLAGS,
  joinGroups,
);
