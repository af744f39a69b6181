import { BROADCAST_FLAGS, joinBroadcast } from '../joins/tasks/broadcast';
import { task } from '../streaming/task';

task('Joins each row with a side that is held in memory.', BROADCAST_FLAGS, joinBroadcast);
