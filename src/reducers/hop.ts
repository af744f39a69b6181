import { FRONTIER_FLAGS, reduceHop } from '../films/tasks/graph';
import { task } from '../streaming/task';

task(
  'Lets each node of the frontier write to its other neighbours. Emits NODE<TAB>SENDER<TAB>DISTANCE.',
  FRONTIER_FLAGS,
  reduceHop,
);
