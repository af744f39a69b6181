import { HOP_FLAGS, mapHop } from '../films/tasks/graph';
import { task } from '../streaming/task';

task(
  "Brings the frontier's messages together with the edges that it may touch.",
  HOP_FLAGS,
  mapHop,
);
