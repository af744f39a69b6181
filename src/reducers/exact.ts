import { detached, unescapeField } from '../base/text';
import { stdout } from '../base/writer';
import { levelDesign } from '../bloom/cascade';
import { BloomFilter } from '../bloom/filter';
import { byteLength } from '../bloom/format';
import { MEMBER, SHARED_NOTE, SUMMARY, type Summary } from '../operators/exact';
import { emitFilter } from '../operators/strategies';
import { count } from '../streaming/report';
import { eachGroup, type Group } from '../streaming/stdin';
import { task } from '../streaming/task';

function nextLevel(className: string): Group {
  let summary: Summary | undefined;
  const misjudged: string[] = [];
  const shared: string[] = [];
  let current = { key: '', member: false, stranger: false };

  // A key that is in this class and in another is a member: no level can make it both.
  const settle = (): void => {
    const { key, member, stranger } = current;
    if (!summary || key === '') return;
    if (member === (summary.level % 2 === 0)) misjudged.push(detached(key));
    if (member && stranger && summary.level === 2) shared.push(key);
  };

  return {
    add(rest) {
      const [kind, value, role] = rest.split('\t');
      if (kind === SUMMARY) {
        const next = JSON.parse(value) as Summary;
        summary = { ...next, bystanders: next.bystanders + (summary?.bystanders ?? 0) };
        return;
      }
      if (value !== current.key) {
        settle();
        current = { key: value, member: false, stranger: false };
      }
      current[role === MEMBER ? 'member' : 'stranger'] = true;
    },
    end() {
      settle();
      count('misjudged', misjudged.length);
      if (!summary || misjudged.length === 0) return;
      const { first, level, bystanders } = summary;
      const { spec, p } = levelDesign(first, level, misjudged.length, bystanders);
      const filter = new BloomFilter(spec, new Uint8Array(byteLength(spec)), 0, p);
      for (const key of misjudged) filter.add(unescapeField(key));
      emitFilter(
        { class: unescapeField(className), level, ...spec, n: filter.n, p, filters: null },
        filter.bits,
      );
      for (const key of shared) stdout.line(`${SHARED_NOTE}${className}\t${key}`);
    },
  };
}

task("Builds each class's next level from the keys that it still misjudges.", {}, () =>
  eachGroup(nextLevel),
);
