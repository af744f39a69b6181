import { findNearest, NEAREST_FLAGS } from '../tasks/nearest';
import { task } from '../streaming/task';

task('Finds the values most like a text. Emits DISTANCE<TAB>VALUES.', NEAREST_FLAGS, findNearest);
