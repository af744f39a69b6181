import { mapDistances } from '../films/tasks/graph';
import { TABLE_FLAGS } from '../streaming/sources';
import { task } from '../streaming/task';

task(
  'Emits PERSON<TAB>DISTANCE for messages, and PERSON<TAB>\\N, which sorts later, for credits.',
  TABLE_FLAGS,
  mapDistances,
);
