import { stdout } from '../base/writer';
import { eachGroup, withoutAddedTab } from '../streaming/stdin';
import { task } from '../streaming/task';

task("Keeps each key's first line. Sort on further fields to say which that is.", {}, () => {
  eachGroup((key) => {
    let done = false;
    return {
      add(rest) {
        if (!done) stdout.line(withoutAddedTab(`${key}\t${rest}`));
        done = true;
      },
    };
  });
});
