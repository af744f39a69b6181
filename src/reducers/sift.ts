import { restoreRows } from '../streaming/sift';
import { task } from '../streaming/task';

task('Restores the rows that the sift mapper made sortable.', {}, restoreRows);
