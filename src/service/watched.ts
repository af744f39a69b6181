import { statSync } from 'node:fs';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { describeError } from '../base/errors';
import { logInfo, warn } from '../base/log';
import { openLocal, type OpenFile } from '../base/read';
import { LocalFiles } from '../files/local';
import { COMMIT_LOCK } from '../files/marker';
import { aboutSet, type About } from './about';
import { RIBBON, type LoadOptions } from '../sets/formats/format';
import { allShards } from '../sets/ribbon/catalog';
import { CACHE_BYTES } from '../sets/ribbon/router';
import { Ribbon } from '../sets/ribbon/set';
import { openSet, type AnySet } from '../sets/store';
import { stampOf } from '../sets/store/follower';
import type { KeyType } from '../table/key-types';
import type { Served } from './handler';

const POLL_MS = 250;
/** A set that was damaged is tried again after this long, though its folder shows no change. */
const RETRY_MS = 10_000;
const SHARDS_IN_A_TURN = 16;

/** A set that has been checked. It holds its files open, so it answers even once they are removed. */
interface Version {
  set: AnySet;
  about: About;
  files: OpenFile[];
  /** Of those files. */
  stamps: string[];
}

function close(files: OpenFile[]): void {
  for (const file of files) file[Symbol.dispose]();
}

/** Changes with any file of the set. */
async function folderStamp(path: string): Promise<string> {
  const entries = (await new LocalFiles().list(path)) ?? [];
  const own = entries.filter(({ name }) => !name.startsWith(COMMIT_LOCK));
  return JSON.stringify([stampOf(path), own.map(({ stamp }) => stamp)]);
}

/** Requests are answered between the checks. Of a set too large to keep in memory, files that were checked before are not checked again. */
async function openVersion(
  path: string,
  options: LoadOptions,
  checked: string[] = [],
): Promise<Version> {
  const found = openSet([path], options);
  if (found.format !== RIBBON) return { set: found, about: aboutSet(found), files: [], stamps: [] };
  const [files, stamps]: [OpenFile[], string[]] = [[], []];
  try {
    for (const file of found.files?.paths ?? []) {
      files.push(openLocal(file));
      const { ino, size, mtimeMs } = statSync(file);
      stamps.push([ino, size, mtimeMs].join());
    }
    const set = new Ribbon(found.catalog, path, (file, start, target) =>
      files[file](target, start),
    );
    const due = allShards(set.catalog).filter(
      ([, file]) => set.bytes <= CACHE_BYTES || !checked.includes(stamps[file]),
    );
    for (let at = 0; at < due.length; at += SHARDS_IN_A_TURN) {
      set.verify(due.slice(at, at + SHARDS_IN_A_TURN));
      await nextTurn();
    }
    return { set, about: aboutSet(set), files, stamps };
  } catch (error) {
    close(files);
    throw error;
  }
}

/** The set at a path, in any format. It takes up a new one only once that has been checked whole. */
export class WatchedSet implements Served {
  private warning: string | undefined;
  private triedAt = 0;

  static async open(path: string, options: LoadOptions): Promise<WatchedSet> {
    const stamp = await folderStamp(path);
    return new WatchedSet(path, options, stamp, await openVersion(path, options));
  }

  private constructor(
    private readonly path: string,
    private readonly options: LoadOptions,
    private stamp: string,
    private current: Version,
  ) {}

  get keyType(): KeyType {
    return this.current.about.keyType;
  }

  lookupMany(keys: string[]): string[][] {
    const { set } = this.current;
    return keys.length === 1 ? [set.lookup(keys[0])] : set.lookupMany(keys);
  }

  health(): About & { warning?: string } {
    return { ...this.current.about, warning: this.warning };
  }

  /** Runs until the signal fires. */
  async watch(signal: AbortSignal): Promise<void> {
    while (await sleep(POLL_MS, true, { signal }).catch(() => false)) {
      const stamp = await folderStamp(this.path).catch(describeError);
      const isDue = this.warning !== undefined && Date.now() - this.triedAt > RETRY_MS;
      if (stamp !== this.stamp || isDue) await this.takeUp(stamp);
    }
  }

  private async takeUp(stamp: string): Promise<void> {
    const { path, current } = this;
    [this.stamp, this.triedAt] = [stamp, Date.now()];
    try {
      [this.current, this.warning] = [
        await openVersion(path, this.options, current.stamps),
        undefined,
      ];
      close(current.files);
      const { version } = this.current.about;
      if (version !== current.about.version)
        logInfo(`${path} has changed; serving version ${version}`);
    } catch (error) {
      // A set that is still changing is not damaged, and the next look finds it.
      if ((await folderStamp(path).catch(describeError)) !== stamp) return;
      const warning = `the earlier set is served, since the new one cannot be: ${describeError(error)}`;
      if (warning !== this.warning) warn(warning);
      this.warning = warning;
    }
  }
}
