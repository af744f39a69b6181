/** Adds the filters of the step `filters` to a set of Bloom filters. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { describeError, ensure, UsageError } from '../../base/errors';
import { warn } from '../../base/log';
import { childOf } from '../../base/paths';
import { sum } from '../../base/units';
import { readText } from '../../files/file-system';
import type { BloomSet } from '../../sets/bloom/set';
import { DEFAULT_FPP } from '../../sets/formats/sizing';
import {
  INDEX,
  PIECES,
  readIndex,
  writeFolder,
  writePiecesFile,
  type FileEntry,
} from '../../sets/store/folder';
import type { Chain } from '../../steps/chain';
import { builtFilters } from './built';
import { warnOfOverfull } from './overfull';
import type { Keep, SetUpdate } from './set-update';

/** A filter's file has such a name while the one under its own name is replaced. */
const INTERIM = /^filters\/[\da-f]{8}\+/;

function estimatedKeys(set: BloomSet): number {
  return sum(set.classes.map((name) => set.filter(name).stats().estimatedKeys));
}

/**
 * Other systems read a filter's file by its name. So the set first moves to files under interim names, and
 * then back to the usual ones. It is whole at every moment.
 */
async function keepFiles(chain: Chain, folder: string, keep: Keep): Promise<void> {
  const { workspace } = chain;
  const { target = '' } = workspace;
  const index = JSON.parse(readFileSync(join(folder, INDEX), 'utf8')) as { filters: FileEntry[] };
  const interim = index.filters.map((entry) => ({
    ...entry,
    file: `filters/${entry.crc}+${basename(entry.file)}`,
  }));
  const [text, root] = [JSON.stringify({ ...index, filters: interim }), workspace.scratchFile()];
  writeFileSync(root, text);
  const filesAs = (entries: FileEntry[], root: string): Map<string, string> =>
    new Map(entries.map(({ file }, i) => [file, join(folder, index.filters[i].file)])).set(
      INDEX,
      root,
    );

  await keep({ files: filesAs(interim, root), isObsolete: () => false });
  await keep({
    files: filesAs(index.filters, join(folder, INDEX)),
    isCurrent: async () =>
      (await readText(workspace.files.of(target), childOf(target, INDEX))) === text,
    isObsolete: (name) => INTERIM.test(name),
  }).catch((error: unknown) =>
    warn(`the set is updated, but its files keep interim names: ${describeError(error)}`),
  );
}

/** `here` has the set as it was. */
async function keepUnion(chain: Chain, union: BloomSet, here: string, keep: Keep): Promise<void> {
  const folder = chain.workspace.scratchFile();
  mkdirSync(folder);
  if (!existsSync(join(here, PIECES))) {
    const usual = ({ file }: FileEntry): string =>
      `filters/${basename(file)}`.replace(INTERIM, 'filters/');
    writeFolder(
      folder,
      union,
      new Map(readIndex(join(here, INDEX)).map((entry) => [entry.class, usual(entry)])),
    );
    return keepFiles(chain, folder, keep);
  }
  writePiecesFile(join(folder, PIECES), union);
  await keep({ files: new Map([[PIECES, join(folder, PIECES)]]), isObsolete: () => false });
}

export function bloomUpdate(
  chain: Chain,
  set: BloomSet,
  here: string,
  removes: boolean,
): SetUpdate {
  if (removes)
    throw new UsageError(
      'a Bloom filter cannot drop a key, since other keys share its bits; build the set anew without those keys, or with --format ribbon, which can',
    );
  ensure(
    !set.isExact,
    'a set built with --exact cannot take new keys, since its levels are solved for all of them; build it anew, or with --format ribbon, which is exact too',
  );
  const { format, keyType, ignoreCase, lines } = set.keyEncoding;
  const specs = JSON.stringify(set.classes.map((name) => [name, set.filter(name).spec]));
  const file = join(chain.workspace.folder, 'specs');
  chain.workspace.host.write(file, [specs]);
  chain.provide('specs', file, specs);
  return {
    settings: {
      format,
      'key-type': keyType,
      'ignore-case': ignoreCase,
      lines,
      fpp: set.fpp ?? DEFAULT_FPP,
    },
    async finish(keep) {
      const [before, built] = [estimatedKeys(set), keep && (await builtFilters(chain))];
      const rows = sum(built?.sizes().map(({ n }) => n) ?? []);
      const union = built ? set.merge(built) : set;
      if (keep) await keepUnion(chain, union, here, keep);
      warnOfOverfull(union);
      const gained = estimatedKeys(union) - before;
      const added = Number.isFinite(gained) ? Math.min(rows, gained) : rows;
      const newClasses = union.classes.filter((name) => !set.classes.includes(name));
      return { rows, added, changed: 0, removed: 0, newClasses };
    },
  };
}
