import { stdout } from '../base/writer';
import { count } from '../streaming/report';
import { eachGroup, withoutAddedTab } from '../streaming/stdin';
import { task } from '../streaming/task';

task('Finds the lines that occur more than once. Emits KEY<TAB>REST<TAB>TIMES.', {}, () => {
  eachGroup((key) => {
    const times = new Map<string, number>();
    return {
      add: (rest) => times.set(rest, (times.get(rest) ?? 0) + 1),
      end() {
        for (const [rest, seen] of times) {
          if (seen === 1) continue;
          stdout.line(`${key}\t${withoutAddedTab(rest)}\t${seen}`);
          count('repeated');
        }
      },
    };
  });
});
