import type { Key } from '../formats/format';
import type { Classes } from '../key-set';
import { hasClass, lineagesOf } from '../keys/domains';
import { hashKeys } from '../keys/hashing';
import type { Catalog } from './catalog';
import type { ReadShards } from './prober';
import { inOrder, Ribbon } from './set';

const READS_AT_ONCE = 6;
const { navigator } = globalThis as { navigator?: { userAgent?: string } };
/** On an edge host a read belongs to one request, and ends with it. */
const SHARES_READS =
  navigator?.userAgent !== 'Cloudflare-Workers' && !('EdgeRuntime' in globalThis);

export type FetchRange = (file: number, start: number, end: number) => Promise<Uint8Array>;

/** Stops a question at bytes that are not at hand. It is asked again once they are. */
class Wanted extends Error {
  bytes: Uint8Array = new Uint8Array(0);

  constructor(
    readonly file: number,
    readonly start: number,
    readonly end: number,
  ) {
    super('these bytes are yet to be fetched');
  }
}

function readerOf(fetched: Wanted[]): ReadShards {
  return (file, start, target, ahead) => {
    const end = start + target.length;
    const range = fetched.find(
      (each) => each.file === file && each.start <= start && end <= each.end,
    );
    if (!range) throw new Wanted(file, start, end + ahead);
    const bytes = range.bytes.subarray(start - range.start, end - range.start);
    target.set(bytes);
    return bytes.length;
  };
}

/** Asks one version of a set whose bytes have to be waited for. */
export class FetchedRibbon {
  readonly ribbon: Ribbon;
  private readonly underWay = new Map<string, Promise<Uint8Array>>();

  constructor(
    catalog: Catalog,
    label: string,
    private readonly fetchRange: FetchRange,
    cacheBytes: number,
  ) {
    this.ribbon = new Ribbon(catalog, label, readerOf([]), cacheBytes);
  }

  async lookupMany(keys: readonly Key[]): Promise<string[][]> {
    const lineages = lineagesOf(this.ribbon.keyEncoding, keys);
    const { hashes, invalid } = hashKeys(this.ribbon.keyEncoding, lineages.names);
    const found = Array.from(lineages.names, (): string[] => []);
    const unasked = new Set(invalid);
    const byRoute = new Map<number, number[]>();
    for (let place = 0; place < found.length; place++) {
      if (unasked.has(place)) continue;
      const route = this.ribbon.router.routeOf(hashes, place);
      if (!byRoute.get(route)?.push(place)) byRoute.set(route, [place]);
    }
    const waiting = [...byRoute.values()];
    const work = async (): Promise<void> => {
      for (let own; (own = waiting.pop());) {
        const some = new Uint32Array(4 * own.length);
        own.forEach((place, i) => some.set(hashes.subarray(4 * place, 4 * place + 4), 4 * i));
        const answers = await this.classesOf(some);
        own.forEach((place, i) => (found[place] = inOrder(answers[i])));
      }
    };
    const workers = Array.from({ length: Math.min(READS_AT_ONCE, waiting.length) }, work);
    await Promise.all(workers).finally(() => (waiting.length = 0));
    return lineages.longest(found, hasClass);
  }

  /** It keeps what it has fetched until it has the answers, since other lookups may empty the cache meanwhile. */
  private async classesOf(hashes: Uint32Array): Promise<Classes[]> {
    for (const fetched: Wanted[] = []; ;) {
      try {
        return this.ribbon.router.classesOf(hashes, readerOf(fetched));
      } catch (error) {
        if (!(error instanceof Wanted)) throw error;
        error.bytes = await this.fetch(error);
        fetched.push(error);
      }
    }
  }

  /** Lookups that need one range at the same time share its read. A failed one is tried afresh. */
  private fetch({ file, start, end }: Wanted): Promise<Uint8Array> {
    if (!SHARES_READS) return this.fetchRange(file, start, end);
    const { underWay } = this;
    const name = `${file} ${start} ${end}`;
    const reading =
      underWay.get(name) ?? this.fetchRange(file, start, end).finally(() => underWay.delete(name));
    underWay.set(name, reading);
    return reading;
  }
}
