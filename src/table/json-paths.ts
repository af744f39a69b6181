import { MIB } from '../base/limits';
import {
  CELL_BYTES,
  MAX_PATH_BYTES,
  PATH_SLOT_BYTES,
  PathUse,
  RECORD_CELLS,
} from '../wasm/constants';
import { footprint, type Kernel } from '../wasm/memory';
import { parentsOf } from './json';
import { seemsWhole } from './json-columns';
import type { Selection } from './layout';

const MAX_SLOTS = 1 << 16;
const SIZES = [MAX_SLOTS * PATH_SLOT_BYTES, MIB, MAX_PATH_BYTES];

type Entry = [path: string, use: number, cell: number];

function entriesOf({ source, choices, places }: Selection): Entry[] {
  const { columns } = source.own ?? source;
  const parents = new Set<string>();
  const entries = choices.flatMap(({ column, as, member }, i): Entry[] => {
    const path = member ?? columns[places[i]];
    if (path === undefined) return [];
    let use = as === 'json' ? PathUse.Json : PathUse.Text;
    if (member !== undefined) use |= PathUse.Member;
    else for (const parent of parentsOf(path)) parents.add(parent);
    if (i === 0 && seemsWhole(source, column) && as !== 'json') use |= PathUse.Whole;
    return [[path, use, RECORD_CELLS + i * CELL_BYTES]];
  });
  return [...entries, ...[...parents].map((path): Entry => [path, PathUse.Parent, 0])];
}

/** The table in which the kernel looks up the names of JSON's members. */
export class JsonPaths {
  static readonly FOOTPRINT = footprint(...SIZES);

  private readonly blocks = SIZES.map((size) => this.kernel.bytes(size));

  constructor(private readonly kernel: Kernel) {}

  /** Returns false if the paths do not fit. */
  choose(selection: Selection): boolean {
    const [slots, texts, spare] = this.blocks;
    const entries = entriesOf(selection);
    const count = 2 ** Math.ceil(Math.log2(4 * entries.length + 64));
    const all = entries.map(([path]) => path).join('');
    // A name with a lone surrogate, or whose bytes were not UTF-8, is not written so in the lines.
    if (count > MAX_SLOTS || Buffer.byteLength(all) > texts.length || /[\p{Cs}\ufffd]/u.test(all))
      return false;
    this.kernel.calls.setPaths(slots.byteOffset, count, spare.byteOffset);
    let used = 0;
    for (const [path, use, cell] of entries) {
      const length = texts.write(path, used);
      this.kernel.calls.addPath(texts.byteOffset + used, length, use, cell);
      used += length;
    }
    return true;
  }
}
