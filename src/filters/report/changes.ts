/** What `update` and `inspect` say of a set's changes. */
import { formatBytes, formatCount, formatPercent, plural } from '../../base/units';
import { bytesOfShards, shardBytes, type Catalog } from '../../sets/ribbon/catalog';
import type { Changes } from '../../sets/ribbon/totals';
import { listNames } from '../../table/columns';

export interface PatchFigures {
  updates: number;
  keys: number;
  bytes: number;
  /** Of the whole set's bytes. */
  share: number;
  /** Whether it has outgrown the base. */
  rebuild: boolean;
}

export interface UpdateResult extends Omit<Changes, 'unchanged' | 'absent'> {
  rows: number;
  unchanged?: number;
  absent?: number;
  /** How many keys that count as members are expected to be false positives; null where all may be. */
  misjudged?: number | null;
  newClasses: string[];
  keys?: number;
  /** Only a ribbon set has one. */
  patch?: PatchFigures;
}

export function patchFigures(catalog: Catalog): PatchFigures {
  const { updates = 0, keys = 0, shards = [] } = catalog.patch ?? {};
  const bytes = bytesOfShards(shards);
  const share = bytes / shardBytes(catalog);
  return { updates, keys, bytes, share, rebuild: share > 0.5 };
}

export function patchSentence({ updates, keys, bytes, share, rebuild }: PatchFigures): string {
  const advice = rebuild
    ? 'It has outgrown the base, so build the set anew from all of its keys.'
    : 'Build the set anew when that passes half.';
  return `After ${plural(updates, 'update')}, the patch has ${plural(keys, 'key')} in ${formatBytes(bytes)}, ${formatPercent(share)} of the set. ${advice}`;
}

function certainty(misjudged: number | null): string {
  if (misjudged === null)
    return 'A closed set cannot tell a new key from a member, so new keys mostly count as changed or unchanged.';
  const expected = misjudged < 0.01 ? 'under 0.01' : `about ${Number(misjudged.toPrecision(2))}`;
  return `A false positive counts as a member, so these counts are expected to be off by ${expected}. The answers are exact.`;
}

function ribbonLines({
  added,
  changed,
  removed,
  unchanged = 0,
  absent = 0,
  misjudged = null,
}: UpdateResult): string[] {
  const rest = [
    ...(unchanged > 0 ? [`${plural(unchanged, 'key')} had those classes already.`] : []),
    ...(absent > 0
      ? [`${plural(absent, 'key to remove was', 'keys to remove were')} not in the set.`]
      : []),
  ];
  const counts = `Added ${plural(added, 'key')}, changed ${formatCount(changed)} and removed ${formatCount(removed)}.`;
  return [[counts, ...rest].join(' '), certainty(misjudged)];
}

export function updateSummary(result: UpdateResult): string {
  const { rows, added, newClasses, patch } = result;
  const lines = patch
    ? [...ribbonLines(result), patchSentence(patch)]
    : [
        `Added ${plural(rows, 'row')}. By an estimate from the bits, ${plural(added, 'key was', 'keys were')} new to a class.`,
        'Bloom filters only gain keys, so each key keeps its earlier classes too.',
      ];
  if (newClasses.length > 0)
    lines.push(
      `New to the set: ${newClasses.length > 1 ? 'classes' : 'class'} ${listNames(newClasses)}.`,
    );
  return lines.join('\n');
}
