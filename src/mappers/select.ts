import { SELECT_FLAGS, selectRows } from '../tasks/select';
import { task } from '../streaming/task';

task(
  'Filters rows, joins them with a side file and emits expressions of them.',
  SELECT_FLAGS,
  selectRows,
);
