import { FILTER_FLAGS, passRows } from '../filters/tasks/filter';
import { task } from '../streaming/task';

task(
  'Passes on the rows whose key may be in a filter; with --invert, certainly is not.',
  FILTER_FLAGS,
  passRows,
);
