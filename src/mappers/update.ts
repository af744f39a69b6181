import { mapChanges, UPDATE_FLAGS } from '../filters/tasks/update';
import { task } from '../streaming/task';

task("Emits the hashes and new classes of a ribbon set's changed keys.", UPDATE_FLAGS, mapChanges);
