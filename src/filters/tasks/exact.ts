/** One round of an exact set's cascade. Lines are CLASS, SUMMARY and JSON, or CLASS, KEY, the key and its role. */
import type { Values } from '../../base/flags';
import { CONTROL, detached, escapeField, unescapeField } from '../../base/text';
import { stdout } from '../../base/writer';
import { levelDesign, passAll } from '../../sets/bloom/cascade';
import { BloomFilter } from '../../sets/bloom/filter';
import { byteLength, type FilterSpec } from '../../sets/formats/format';
import { decodeKey, restoreKey } from '../../sets/keys/encoding';
import { count } from '../../streaming/report';
import { eachGroup, type Group } from '../../streaming/stdin';
import { filterPaths, FILTERS_FLAGS, loadOptions } from '../flags';
import { adding, classIdsOf, KEYED_FLAGS, scanInput } from '../rows/keyed-input';
import { openBloomQuery } from '../rows/query';
import { emitFilter } from './strategies';

/** Under a class, each mapper's summary sorts before the keys. */
const [SUMMARY, KEY] = ['0', '1'];
/** Whether the row that brought a key is of the class, or of another. */
const [MEMBER, NON_MEMBER] = ['member', 'stranger'];
/** Starts a control record of `CLASS <TAB> KEY`, for a key that is in other classes as well. */
export const SHARED_RECORD = `${CONTROL}shared\t`;

interface Summary {
  first: FilterSpec;
  /** The level to be built. An odd one takes non-members, and an even one members. */
  level: number;
  trueNegatives: number;
}

export const EXACT_FLAGS = { ...KEYED_FLAGS, ...FILTERS_FLAGS };

export async function mapFalseAnswers(flags: Values<typeof EXACT_FLAGS>): Promise<void> {
  const { batch, set } = openBloomQuery(filterPaths(flags), loadOptions(flags));
  const { keyEncoding } = set;
  const trueNegatives = set.classes.map(() => 0);

  await scanInput(flags, batch, adding(keyEncoding, true), classIdsOf(set), () => {
    set.classes.forEach((name, id) => {
      const levels = set.levels(name);
      const start = `${escapeField(name)}\t${KEY}\t`;
      for (const row of passAll(batch, levels, batch.all())) {
        const isMember = batch.classIds[row] === id;
        if (isMember === (levels.length % 2 === 1)) trueNegatives[id]++;
        // Past the first level few members are left, and they show which keys are in two classes.
        if (isMember && levels.length === 1) continue;
        const key = escapeField(decodeKey(keyEncoding, batch.key(row)));
        stdout.line(`${start}${key}\t${isMember ? MEMBER : NON_MEMBER}`);
      }
    });
  });

  set.classes.forEach((name, id) => {
    const levels = set.levels(name);
    const [{ spec: first }, level] = [levels[0], levels.length];
    const summary: Summary = { first, level, trueNegatives: trueNegatives[id] };
    stdout.line(`${escapeField(name)}\t${SUMMARY}\t${JSON.stringify(summary)}`);
  });
}

function nextLevel(className: string): Group {
  let summary: Summary | undefined;
  const falsePositives: string[] = [];
  const shared: string[] = [];
  let current = { key: '', member: false, nonMember: false };

  // A key that is in this class and in another is a member: no level can make it both.
  const endKey = (): void => {
    const { key, member, nonMember } = current;
    if (!summary || key === '') return;
    if (member === (summary.level % 2 === 0)) falsePositives.push(detached(key));
    if (member && nonMember && summary.level === 2) shared.push(key);
  };

  return {
    add(rest) {
      const [kind, value, role] = rest.split('\t');
      if (kind === SUMMARY) {
        const next = JSON.parse(value) as Summary;
        summary = { ...next, trueNegatives: next.trueNegatives + (summary?.trueNegatives ?? 0) };
        return;
      }
      if (value !== current.key) {
        endKey();
        current = { key: value, member: false, nonMember: false };
      }
      current[role === MEMBER ? 'member' : 'nonMember'] = true;
    },
    end() {
      endKey();
      count('misjudged', falsePositives.length);
      if (!summary || falsePositives.length === 0) return;
      const { first, level, trueNegatives } = summary;
      const { spec, p } = levelDesign(first, level, falsePositives.length, trueNegatives);
      const filter = new BloomFilter(spec, new Uint8Array(byteLength(spec)), 0, p);
      for (const key of falsePositives) filter.add(restoreKey(spec, unescapeField(key)));
      const name = unescapeField(className);
      emitFilter({ class: name, level, ...spec, n: filter.n, p, filters: null }, filter.bits);
      for (const key of shared) stdout.line(`${SHARED_RECORD}${className}\t${key}`);
    },
  };
}

export function reduceLevels(): void {
  eachGroup(nextLevel);
}
