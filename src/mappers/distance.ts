import { DISTANCE_FLAGS, mapDistances } from '../films/tasks/graph';
import { task } from '../streaming/task';

task(
  'Emits PERSON<TAB>DISTANCE for messages, and PERSON<TAB>\\N, which sorts later, for credits.',
  DISTANCE_FLAGS,
  mapDistances,
);
