import { EXACT_FLAGS, mapFalseAnswers } from '../filters/tasks/exact';
import { task } from '../streaming/task';

task("Emits the keys that pass every level of a class's cascade.", EXACT_FLAGS, mapFalseAnswers);
