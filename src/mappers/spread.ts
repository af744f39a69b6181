import { spread, SPREAD_FLAGS } from '../films/tasks/graph';
import { task } from '../streaming/task';

task(
  'Holds the frontier, and lets it write along each credit. Emits NODE<TAB>SENDER<TAB>DISTANCE.',
  SPREAD_FLAGS,
  spread,
);
