import { patchRibbon } from '../filters/tasks/ribbon/patcher';
import { stdinChunks } from '../streaming/stdin';
import { task } from '../streaming/task';

task("Folds changed keys into a ribbon set's patch. Emits the patch's shards.", {}, () =>
  patchRibbon(stdinChunks()),
);
