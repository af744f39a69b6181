/** From the step `patch` to a ribbon set's new catalog. */
import { statSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { located } from '../../base/errors';
import { fingerprint } from '../../base/fingerprint';
import { MAX_RIBBON_CLASSES } from '../../base/limits';
import { compareClasses } from '../../base/text';
import { RIBBON } from '../../sets/formats/format';
import {
  CATALOG,
  decodeCatalog,
  encodeCatalog,
  endToEnd,
  type Catalog,
  type RibbonClass,
  type ShardPlace,
} from '../../sets/ribbon/catalog';
import type { Ribbon } from '../../sets/ribbon/set';
import type { Changes, PatchTotals } from '../../sets/ribbon/totals';
import { shardReader, writeShards } from '../../sets/store/ribbon';
import { indexOf } from '../../sets/store/shard-index';
import type { Chain } from '../../steps/chain';
import { patchFigures } from '../report/changes';
import { checkClassCount } from '../rows/classes';
import { checkReceived, indexOutput, OUTPUT, type IndexedOutput } from './ribbon';
import type { Keep, SetUpdate } from './set-update';
import { provideRibbon } from './stored';

const STEP = 'patch';
const PATCH_FILE = /^patch-[\da-f]{24}\.ribbon$/;

interface PatchFiles {
  files: (Catalog['files'][number] & { path: string })[];
  /** Their files are numbered from 0. */
  shards: ShardPlace[];
}

/** Parts that stay on the cluster are the patch's files as they are. Others become one, without the control records. */
function patchFiles(
  { entries, parts, url }: IndexedOutput,
  shards: ShardPlace[],
  spare: string,
): PatchFiles {
  const checksums = new Map(
    entries.flatMap((entry) =>
      typeof entry === 'string' ? [] : [[entry.place[0], entry.checksum]],
    ),
  );
  if (url === undefined) {
    writeShards(spare, shards, shardReader(parts.map(({ path }) => path)));
    [parts, shards] = [[{ path: spare, bytes: statSync(spare).size }], endToEnd(shards, 0)];
  }
  // A head's checksum covers those of its pages, and so all of its shard.
  const contentOf = (file: number): unknown[] =>
    shards
      .filter((place) => place[1] === file)
      .map(([name, , start]) => [start, checksums.get(name)]);
  const files = parts.map(({ path, bytes }, file) => {
    return { name: `patch-${fingerprint(bytes, contentOf(file))}.ribbon`, bytes, path };
  });
  return { files, shards };
}

/** A set holds no keys, so each change counts as one row. Counts that rest on false positives could fall below 0. */
function classesAfter(classes: RibbonClass[], gains: Map<string, { keys: number }>): RibbonClass[] {
  const byName = new Map(classes.map((each) => [each.class, each]));
  for (const [name, gain] of gains) {
    const { rows = 0, keys = 0, weight = 0, accepted = 0 } = byName.get(name) ?? {};
    const plus = (count: number): number => Math.max(0, count + gain.keys);
    byName.set(name, {
      class: name,
      rows: plus(rows),
      keys: plus(keys),
      weight: plus(weight),
      accepted,
    });
  }
  checkClassCount(byName.size, MAX_RIBBON_CLASSES);
  return [...byName.values()].sort((a, b) => compareClasses(a.class, b.class));
}

/** The files of the base, under the names that they have in the folder. */
function baseFiles({ catalog, files }: Ribbon): Catalog['files'] {
  const count = 1 + catalog.shards.reduce((last, [, file]) => Math.max(last, file), 0);
  return catalog.files
    .slice(0, count)
    .map(({ bytes }, i) => ({ name: basename(files?.paths[i] ?? ''), bytes }));
}

async function keepPatch(chain: Chain, set: Ribbon, keep: Keep): Promise<[Catalog, PatchTotals]> {
  const { workspace } = chain;
  const old = set.catalog;
  const output = await indexOutput(chain, STEP);
  const index = located(OUTPUT, () => indexOf<PatchTotals, { keys: number }>(output.entries, true));
  const { keys, rows, added, removed, sharedKeys } = index.totals;
  checkReceived(chain, STEP, rows);
  const { files, shards } =
    keys > 0
      ? patchFiles(output, index.shards, workspace.scratchFile())
      : { files: [], shards: [] };
  const base = baseFiles(set);
  const text = encodeCatalog({
    ...old,
    totals: {
      ...old.totals,
      keys: Math.max(0, old.totals.keys + added - removed),
      sharedKeys: Math.max(0, old.totals.sharedKeys + sharedKeys),
    },
    classes: classesAfter(old.classes, index.classes),
    files: [...base, ...files.map(({ name, bytes }) => ({ name, bytes }))],
    patch: {
      updates: (old.patch?.updates ?? 0) + 1,
      keys,
      shards: shards.map(([name, file, ...rest]) => [name, base.length + file, ...rest]),
    },
  });
  const catalog = located('the new catalog', () => decodeCatalog(text));
  const root = workspace.scratchFile();
  writeFileSync(root, text);
  await keep({
    files: new Map([...files.map(({ name, path }) => [name, path] as const), [CATALOG, root]]),
    // The patch before stays until the next update, for jobs that are reading it.
    isObsolete: (name) => PATCH_FILE.test(name) && !old.files.some((file) => file.name === name),
  });
  return [catalog, index.totals];
}

/** How many of the keys that seemed to be members may have been false positives. */
function expectedMisjudged(
  { totals }: Catalog,
  { added, absent, changed, unchanged, removed }: Changes,
): number {
  const rate = totals.accepted / totals.strangers;
  const seeming = changed + unchanged + removed;
  return rate === 1 ? seeming : Math.min(seeming, ((added + absent) * rate) / (1 - rate));
}

export function ribbonUpdate(chain: Chain, set: Ribbon): SetUpdate {
  provideRibbon(chain, set);
  return {
    settings: { format: RIBBON },
    async finish(keep) {
      const [catalog, totals] = keep ? await keepPatch(chain, set, keep) : [set.catalog];
      const {
        rows = 0,
        added = 0,
        changed = 0,
        unchanged = 0,
        removed = 0,
        absent = 0,
      } = totals ?? {};
      const changes = { added, changed, unchanged, removed, absent };
      const known = new Set(set.classes);
      return {
        rows,
        ...changes,
        misjudged: set.closed ? null : expectedMisjudged(catalog, changes),
        newClasses: catalog.classes.map((each) => each.class).filter((name) => !known.has(name)),
        keys: catalog.totals.keys,
        patch: patchFigures(catalog),
      };
    },
  };
}
