import { reduceGroups } from '../filters/tasks/build';
import { PLAN_FLAGS } from '../filters/tasks/build-plan';
import { task } from '../streaming/task';

task(
  "Builds each class's filter from its keys. Takes CLASS<TAB>KEY in byte order.",
  PLAN_FLAGS,
  reduceGroups,
);
