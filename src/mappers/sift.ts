import { value } from '../base/flags';
import { oneOf } from '../base/values';
import { indexShardLines } from '../sets/store/shard-index';
import { extract, LINE_KINDS } from '../streaming/extract';
import { task } from '../streaming/task';

task(
  "Passes on one kind of line from the parts of a step's output that its input names.",
  { keep: value(LINE_KINDS.join(', '), oneOf(LINE_KINDS), 'rows') },
  ({ keep }) => extract(keep, indexShardLines),
);
