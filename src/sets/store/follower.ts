import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { OwnBytes } from '../../base/bytes';
import { ensure } from '../../base/errors';
import { pause } from '../../base/read';
import type { Key, SetFormat } from '../formats/format';
import type { Classes, ClassSize, KeySet } from '../key-set';
import type { Batch, RowList } from '../keys/batch';
import { listOf } from '../keys/lists';
import { CATALOG } from '../ribbon/catalog';
import type { Ribbon } from '../ribbon/set';
import { requireRibbon } from './ribbon';

const CHECK_MS = 1000;
/** `--overwrite` moves the old folder away just before it moves the new one in. */
const [SWAP_MS, POLL_MS] = [1000, 5];

/** Changes when the set at this path does; undefined while there is none. */
export function stampOf(path: string): string | undefined {
  const itself = statSync(path, { throwIfNoEntry: false });
  if (!itself) return undefined;
  const folder = itself.isDirectory() ? path : dirname(path);
  const catalog = statSync(join(folder, CATALOG), { throwIfNoEntry: false });
  const { ino, size, mtimeMs, ctimeMs } = catalog ?? itself;
  return [itself.ino, ino, size, mtimeMs, ctimeMs].join();
}

/** Opens the set at this path, and again if it changed while that failed. Returns it with its stamp. */
export function openStamped<T>(path: string, open: () => T): [set: T, stamp: string | undefined] {
  for (;;) {
    const stamp = stampOf(path);
    try {
      return [open(), stamp];
    } catch (error) {
      if (stampOf(path) === stamp) throw error;
    }
  }
}

function rulesOf({ keyEncoding, closed }: KeySet): string {
  return JSON.stringify([keyEncoding, closed]);
}

/**
 * The ribbon set at some paths, through updates and new builds. It looks for a change once a second
 * while it is asked, and whenever a read fails. Each answer is wholly from one version.
 */
export class Follower implements KeySet {
  readonly format: SetFormat = this.current.format;
  private checkedAt = Date.now();
  /** Those by which a batch's keys are made bytes. */
  private readonly rules = rulesOf(this.current);

  /** `stamp` is from before `current` was opened. */
  constructor(
    private readonly paths: string[],
    public current: Ribbon,
    private stamp: string | undefined,
  ) {}

  get classes(): KeySet['classes'] {
    return this.current.classes;
  }

  get keyEncoding(): KeySet['keyEncoding'] {
    return this.current.keyEncoding;
  }

  get normalization(): KeySet['normalization'] {
    return this.current.normalization;
  }

  get fpp(): number | null {
    return this.current.fpp;
  }

  get closed(): boolean {
    return this.current.closed;
  }

  get bytes(): number {
    return this.current.bytes;
  }

  /** Takes up the set that is there now, and returns whether that is another. If it cannot be opened, the old one stays. */
  refresh(): boolean {
    for (;;) {
      const stamp = this.settledStamp();
      if (stamp === this.stamp) return false;
      try {
        [this.current, this.stamp] = [requireRibbon(this.paths), stamp];
        return true;
      } catch (error) {
        if (stampOf(this.paths[0]) === stamp) throw error;
      }
    }
  }

  lookup(key: Key): string[] {
    return this.ask((set) => set.lookup(key));
  }

  lookupMany(keys: Iterable<Key>): string[][] {
    const list = listOf(keys);
    return this.ask((set) => set.lookupMany(list));
  }

  classesOf(batch: Batch): Classes[] {
    return this.ask((set) => this.forBatch(set).classesOf(batch));
  }

  members(batch: Batch, only?: Classes): RowList {
    return this.ask((set) => this.forBatch(set).members(batch, only));
  }

  sizes(): ClassSize[] {
    return this.current.sizes();
  }

  toBytes(): OwnBytes {
    return this.ask((set) => set.toBytes());
  }

  private forBatch(set: Ribbon): Ribbon {
    ensure(
      rulesOf(set) === this.rules,
      `${this.paths[0]} was replaced by a set with another key type, case rule or --closed; run this again`,
    );
    return set;
  }

  private settledStamp(): string | undefined {
    let stamp = stampOf(this.paths[0]);
    for (let waited = 0; stamp === undefined && waited < SWAP_MS; waited += POLL_MS) {
      pause(POLL_MS);
      stamp = stampOf(this.paths[0]);
    }
    return stamp;
  }

  private ask<T>(work: (set: Ribbon) => T): T {
    if (Math.abs(Date.now() - this.checkedAt) > CHECK_MS) this.look();
    for (;;) {
      try {
        return work(this.current);
      } catch (error) {
        if (!this.refresh()) throw error;
      }
    }
  }

  private look(): void {
    this.checkedAt = Date.now();
    try {
      if (stampOf(this.paths[0]) !== undefined) this.refresh();
    } catch {
      // The old set answers for as long as it can. Then the cause is thrown.
    }
  }
}
