import { NULL } from '../base/text';
import { HELD, Join, JOIN_FLAGS } from '../operators/join';
import { count } from '../streaming/report';
import { eachGroup } from '../streaming/stdin';
import { task } from '../streaming/task';

/** `--one-match` keeps only the least of a key's held rows, as a look-up should. */
const FLAGS = { ...JOIN_FLAGS, 'one-match': { type: 'boolean' } } as const;

const SUMMARY = 'Joins the tagged rows of each key. It holds one side of one key at a time.';

task(SUMMARY, FLAGS, (flags) => {
  const join = new Join(flags);
  const { left, right } = join;
  let unmatched = 0;

  eachGroup((key) => {
    const held: string[] = [];
    let met = false;
    return {
      add(rest) {
        const isHeld = rest[0] === HELD;
        const side = isHeld === left.isHeld ? left : right;
        const payload = side.columns.length === 0 ? '' : rest.slice(HELD.length);
        if (key === NULL) return join.settle(payload, false);
        if (isHeld) {
          // Semi and anti joins ask of the right side only whether it has the key.
          if (side.isLeft || join.pairs || held.length === 0) held.push(payload);
          if (flags['one-match']) held.sort().splice(1);
          return;
        }
        met = held.length > 0;
        if (met) join.noteMatch();
        else unmatched++;
        if (join.pairs) for (const other of held) join.pair(payload, other);
        if (side.isLeft) join.settle(payload, met);
      },
      end() {
        if (left.isHeld) for (const payload of held) join.settle(payload, met);
      },
    };
  });
  join.report();
  count('shuffled unmatched', unmatched);
});
