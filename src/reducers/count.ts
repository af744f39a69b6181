import { stdout } from '../base/writer';
import { stdinChunks } from '../streaming/stdin';
import { sumByKey } from '../streaming/sums';
import { task } from '../streaming/task';

task('Adds up the counts of each class. Emits CLASS<TAB>N.', {}, async () => {
  for (const [className, [rows]] of await sumByKey(stdinChunks()))
    stdout.line(`${className}\t${rows}`);
});
