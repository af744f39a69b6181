import { passLines } from '../tasks/lines';
import { TABLE_FLAGS } from '../streaming/sources';
import { task } from '../streaming/task';

task('Passes on the lines of files that split descriptors name.', TABLE_FLAGS, passLines);
