import { bytesArgument } from '../base/bytes';
import { ensure, located } from '../base/errors';
import { MIB } from '../base/limits';
import { fromUtf8 } from '../base/native';
import type { Key } from '../sets/formats/format';
import { listOf } from '../sets/keys/lists';
import { CATALOG, decodeCatalog } from '../sets/ribbon/catalog';
import { FetchedRibbon } from '../sets/ribbon/fetched';
import { factsOf, type Ribbon } from '../sets/ribbon/set';
import type { KeyType } from '../table/key-types';
import { httpReader, publicPart, urlsIn, type FileUrls, type RangeReader } from './http-reader';

const CACHE_BYTES = 32 * MIB;

async function catalogText(read: RangeReader): Promise<string> {
  return fromUtf8(bytesArgument(await read(CATALOG)));
}

/** A ribbon set that lies elsewhere. It fetches the pages that its keys need, and checks each. */
export class RemoteRibbon {
  /** @param source The URL of the set's folder, a URL for each of its files, or a function that reads them. */
  static async open(source: string | URL | FileUrls | RangeReader): Promise<RemoteRibbon> {
    const isUrl = typeof source === 'string' || source instanceof URL;
    const given = isUrl ? urlsIn(String(source)) : source;
    const isReader = typeof given === 'function';
    ensure(
      isReader || typeof given?.urlOf === 'function',
      'a set is opened by its URL, or by a reader',
    );
    const read = isReader ? given : httpReader(given);
    return new RemoteRibbon(
      await catalogText(read),
      isUrl ? publicPart(String(source)) : 'the set',
      read,
    );
  }

  declare readonly classes: readonly string[];
  /** The number of distinct keys. */
  declare readonly keys: number;
  /** The most that a class accepts of non-members; null for a closed set. */
  declare readonly fpp: number | null;
  declare readonly closed: boolean;
  declare readonly keyType: KeyType;
  private current = this.take(this.text);
  /** Refreshes are numbered, so that a slow one cannot undo a later one. */
  private asked = 0;
  private taken = 0;

  private constructor(
    private text: string,
    private readonly label: string,
    private readonly read: RangeReader,
  ) {}

  /** Exactly the classes of a key of the input. */
  async lookup(key: Key): Promise<string[]> {
    return (await this.lookupMany([key]))[0];
  }

  /** All answers are from one version of the set. If a read fails and the set has changed, they are from the new one. */
  async lookupMany(keys: Iterable<Key>): Promise<string[][]> {
    const list = listOf(keys);
    for (;;) {
      const { current } = this;
      try {
        return await current.lookupMany(list);
      } catch (error) {
        if (current === this.current) await this.refresh().catch(() => {});
        if (current === this.current) throw error;
      }
    }
  }

  /** Takes up the set as it is stored now, and returns whether it has changed. If that one cannot be opened, it throws and keeps the old. */
  async refresh(): Promise<boolean> {
    const [number, before] = [++this.asked, this.current];
    const text = await catalogText(this.read);
    if (number > this.taken) {
      if (text !== this.text) this.current = this.take(text);
      [this.text, this.taken] = [text, number];
    }
    return this.current !== before;
  }

  /** @internal */
  get inner(): Ribbon {
    return this.current.ribbon;
  }

  private take(text: string): FetchedRibbon {
    const catalog = located(CATALOG, () => decodeCatalog(text));
    const fetchRange = async (file: number, start: number, end: number): Promise<Uint8Array> =>
      bytesArgument(await this.read(catalog.files[file].name, { start, end }));
    const fetched = new FetchedRibbon(catalog, this.label, fetchRange, CACHE_BYTES);
    Object.assign(this, factsOf(fetched.ribbon));
    return fetched;
  }
}
