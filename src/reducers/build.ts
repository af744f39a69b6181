import { reduceFilters } from '../filters/tasks/build';
import { task } from '../streaming/task';

task(
  "Unites partial filters, as a combiner too, or solves and checks a ribbon set's shards.",
  {},
  reduceFilters,
);
