import { list } from '../base/flags';
import { restoreRows } from '../streaming/extract';
import { task } from '../streaming/task';

task(
  'Restores the rows that the sift mapper made sortable.',
  { without: list('The place, from 0, of a field to leave out') },
  ({ without }) => restoreRows(without.map(Number)),
);
