import { keepFirst } from '../tasks/groups';
import { task } from '../streaming/task';

task("Keeps each key's first line. Sort on further fields to say which that is.", {}, keepFirst);
