import { escapeField } from '../base/text';
import { stdout } from '../base/writer';
import { MESSAGE } from '../operators/graph';
import { count } from '../streaming/report';
import { eachGroup } from '../streaming/stdin';
import { required, task } from '../streaming/task';

const FLAGS = { hop: { type: 'string' }, target: { type: 'string' } } as const;

const SUMMARY =
  'Lets each node of the frontier write to its other neighbours. Emits NODE<TAB>SENDER<TAB>HOP.';

task(SUMMARY, FLAGS, (flags) => {
  const hop = required(flags.hop, 'hop');
  const target = escapeField(flags.target ?? '');
  let messages = 0;

  eachGroup((node) => {
    // Stays empty for a node whose edges only slipped through the filter.
    let known: Set<string> | undefined;
    return {
      add(rest) {
        const neighbour = rest.slice(MESSAGE.length + 1);
        if (rest[0] === MESSAGE) {
          (known ??= new Set()).add(neighbour);
        } else if (known && !known.has(neighbour)) {
          known.add(neighbour);
          stdout.line(`${neighbour}\t${node}\t${hop}`);
          messages++;
          if (neighbour === target) count('target reached');
        }
      },
    };
  });
  count('frontier', messages);
});
