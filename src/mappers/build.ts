import { BUILD_TASK_FLAGS, mapFilters } from '../filters/tasks/build';
import { task } from '../streaming/task';

task(
  "Adds each key to its class's filter. Emits partial filters, or hashes for a ribbon set.",
  BUILD_TASK_FLAGS,
  mapFilters,
);
