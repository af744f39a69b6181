/** Opens a stored set of either kind. */
import { readFileSync, statSync } from 'node:fs';
import { parse } from 'node:path';
import { ensure } from '../../base/errors';
import { readHead } from '../../base/read';
import {
  checkAgainstOptions,
  checkLoadOptions,
  combine,
  openForeign,
  type StoredFilters,
} from '../bloom/decode';
import { looksLikePiece } from '../bloom/pieces';
import { BloomSet } from '../bloom/set';
import { RIBBON, type LoadOptions } from '../formats/format';
import type { Batch, BatchOptions } from '../keys/batch';
import { CACHE_BYTES } from '../ribbon/router';
import type { Ribbon } from '../ribbon/set';
import { openFolder, openListedFile, openPiecesFile } from './folder';
import { Follower, openStamped } from './follower';
import { openRibbon } from './ribbon';

/** Its `format` tells which kind a set is, for the few callers that must know. */
export type AnySet = BloomSet | Ribbon;

/** Enough for the longest key of a piece, and the version after it. */
const HEAD_BYTES = 16384;
/** A ribbon set that outgrows its cache is read through for each batch, so its batches are large. */
const [RIBBON_BATCH_ROWS, OVERSIZE_BATCH_ROWS] = [2 ** 19, 7 * 2 ** 18];

/** The class that a file's name stands for: `7.guava` holds class 7. */
function classOfFile(path: string): string {
  const { name } = parse(path);
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}

function open(path: string, options: LoadOptions): StoredFilters {
  const stats = statSync(path);
  if (stats.isDirectory()) return openFolder(path);
  ensure(
    stats.isFile(),
    `${path} is a pipe or a device, and a set is read more than once; save it as a regular file`,
  );
  if (stats.size === 0) return combine([]);
  if (looksLikePiece(readHead(path, HEAD_BYTES))) return openPiecesFile(path);
  return openListedFile(path) ?? openForeign(readFileSync(path), path, classOfFile(path), options);
}

/** Opens folders and files that together make one set of Bloom filters. */
export function openFilters(paths: string[], options: LoadOptions = {}): StoredFilters {
  const stored = combine(paths.map((path) => open(path, options)));
  ensure(stored.headers.length > 0, `${paths[0]} is empty: it holds no filter`);
  checkAgainstOptions(paths[0], stored.headers[0], options);
  return stored;
}

/** Opens a set. With `makeBatch`, it is made ready for the batch that that returns. */
export function openSet(
  paths: string[],
  options: LoadOptions,
  makeBatch?: (needs: BatchOptions) => Batch,
): AnySet {
  checkLoadOptions(options);
  const ribbon = openRibbon(paths);
  if (!ribbon) {
    const stored = openFilters(paths, options);
    return BloomSet.read(stored, makeBatch?.({ specs: stored.headers }));
  }
  checkAgainstOptions(paths[0], ribbon.keyEncoding, options);
  makeBatch?.({ rows: ribbon.bytes > CACHE_BYTES ? OVERSIZE_BATCH_ROWS : RIBBON_BATCH_ROWS });
  return ribbon;
}

/** The same, for a reader that may outlast a change. Bloom filters are read whole, and stay as they were. */
export function followSet(...[paths, ...rest]: Parameters<typeof openSet>): BloomSet | Follower {
  const [set, stamp] = openStamped(paths[0], () => openSet(paths, ...rest));
  return set.format === RIBBON ? new Follower(paths, set, stamp) : set;
}
