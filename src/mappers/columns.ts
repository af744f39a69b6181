import { task } from '../streaming/task';
import { COLUMNS_FLAGS, findColumns } from '../tasks/columns';

task(
  'Finds the columns of JSON Lines. Emits one line of JSON for each split.',
  COLUMNS_FLAGS,
  findColumns,
);
