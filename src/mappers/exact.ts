import { escapeField } from '../base/text';
import { stdout } from '../base/writer';
import { passAll } from '../bloom/cascade';
import { decodeKey } from '../bloom/keys';
import { KEY, MEMBER, STRANGER, SUMMARY, type Summary } from '../operators/exact';
import { KEYED_FLAGS, scanInput } from '../operators/keyed-input';
import { FILTERS_FLAG, loadResident } from '../operators/resident';
import { task } from '../streaming/task';

const FLAGS = { ...KEYED_FLAGS, ...FILTERS_FLAG } as const;

task("Emits the keys that pass every level of a class's cascade.", FLAGS, async (flags) => {
  const { scanner, set, keying, idOf } = loadResident(flags);
  const bystanders = set.classes.map(() => 0);

  await scanInput(flags, scanner, keying, idOf, () => {
    set.classes.forEach((name, id) => {
      const levels = set.levels(name);
      const start = `${escapeField(name)}\t${KEY}\t`;
      for (const row of passAll(scanner, levels, scanner.all())) {
        const isMember = scanner.classIds[row] === id;
        if (isMember === (levels.length % 2 === 1)) bystanders[id]++;
        // Past the first level few members are left, and they show which keys are in two classes.
        if (isMember && levels.length === 1) continue;
        const key = escapeField(decodeKey(keying, scanner.key(row)));
        stdout.line(`${start}${key}\t${isMember ? MEMBER : STRANGER}`);
      }
    });
  });

  set.classes.forEach((name, id) => {
    const levels = set.levels(name);
    const summary: Summary = {
      first: levels[0].spec,
      level: levels.length,
      bystanders: bystanders[id],
    };
    stdout.line(`${escapeField(name)}\t${SUMMARY}\t${JSON.stringify(summary)}`);
  });
});
