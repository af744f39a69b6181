import { reduceLevels } from '../filters/tasks/exact';
import { task } from '../streaming/task';

task("Builds each class's next level from the keys that it still gets wrong.", {}, reduceLevels);
