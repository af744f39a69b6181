/** What a build mapper sends for its rows. Whichever it is, the reducers make the same bytes of it. */
import { MAPPER_FILTER_BYTES, MAX_CLASSES } from '../../base/limits';
import { escapeField } from '../../base/text';
import { sum } from '../../base/units';
import { stdout } from '../../base/writer';
import {
  encodePieces,
  encodePositions,
  PIECE_BITS,
  pieceKey,
  type Header,
} from '../../sets/bloom/pieces';
import { byteLength } from '../../sets/formats/format';
import type { Batch, RowList } from '../../sets/keys/batch';
import { decodeKey } from '../../sets/keys/encoding';
import { footprint } from '../../wasm/memory';
import type { Strategy } from '../flags';
import type { BuildPlan } from './build-plan';

/** Sends one class's rows on their way. */
export interface Emitter {
  add(rows: RowList): void;
  end(): void;
}

/** Offsets gathered for a piece before they go out as one line. */
const RANGE_OFFSETS = 4096;
const NO_BITS = new Uint8Array(0);

export function emitFilter(header: Header, bits: Uint8Array): void {
  for (const line of encodePieces(header, bits)) stdout.bytes(line);
}

/** Combines in the mapper: a whole partial filter goes out at the end. */
function wholeFilter(batch: Batch, header: Header): Emitter {
  const filter = { spec: header, bits: batch.allocate(header) };
  let n = 0;
  return {
    add(rows) {
      batch.add(filter, rows);
      n += rows.length;
    },
    end: () => emitFilter({ ...header, n }, filter.bits),
  };
}

/** Sends bit positions to the reducer of their piece: each key's at once, or many keys' together. */
function bitPositions(batch: Batch, header: Header, eachKey: boolean): Emitter {
  const pieces: ({ key: string; offsets: Uint32Array; length: number } | undefined)[] = [];
  const send = (index: number): void => {
    const piece = pieces[index];
    if (!piece?.length) return;
    stdout.line(encodePositions(piece.key, piece.offsets.subarray(0, piece.length)));
    piece.length = 0;
  };
  let n = 0;
  return {
    add(rows) {
      n += rows.length;
      batch.eachPositions(header, rows, (positions) => {
        for (let i = 0; i < positions.length; i++) {
          const index = Math.floor(positions[i] / PIECE_BITS);
          const piece = (pieces[index] ??= {
            key: pieceKey(header, index),
            offsets: new Uint32Array(eachKey ? header.k : RANGE_OFFSETS),
            length: 0,
          });
          piece.offsets[piece.length++] = positions[i] - index * PIECE_BITS;
          if (piece.length === RANGE_OFFSETS) send(index);
        }
        if (eachKey) for (const position of positions) send(Math.floor(position / PIECE_BITS));
      });
    },
    end() {
      pieces.forEach((_, index) => send(index));
      // Empty pieces tell the reducers what the positions belong to, and how many keys gave them.
      emitFilter({ ...header, n }, NO_BITS);
    },
  };
}

/** The textbook way: every row becomes a filter of one key. */
function filterPerRow(batch: Batch, header: Header): Emitter {
  const filter = { spec: header, bits: batch.allocate(header) };
  return {
    add(rows) {
      for (let i = 0; i < rows.length; i++) {
        batch.add(filter, rows.subarray(i, i + 1));
        emitFilter({ ...header, n: 1 }, filter.bits);
        filter.bits.fill(0);
      }
    },
    end() {},
  };
}

/** Sends the keys themselves to their class's reducer, which hashes them. */
function groupedKeys(batch: Batch, header: Header): Emitter {
  const name = escapeField(header.class);
  return {
    add(rows) {
      for (const row of rows)
        stdout.line(`${name}\t${escapeField(decodeKey(header, batch.key(row)))}`);
    },
    end() {},
  };
}

/** The memory that a mapper sets aside for filters. Those that do not fit are sent as bit positions. */
export function mapperFilterBytes(
  plan: BuildPlan,
  strategy: Strategy,
  classes = MAX_CLASSES,
): number {
  if (strategy === 'positions' || strategy === 'grouped') return 0;
  const sizes = plan.distinctSpecs.map((spec) => footprint(byteLength(spec)));
  if (plan.uniform) return sizes[0] * Math.min(classes, Math.floor(MAPPER_FILTER_BYTES / sizes[0]));
  return sum(sizes) <= MAPPER_FILTER_BYTES ? sum(sizes) : 0;
}

/** Makes each class's emitter. Once the filters pass `budget` bytes, the rest emit bit positions. */
export function emitters(
  batch: Batch,
  strategy: Strategy,
  budget: number,
): (header: Header) => Emitter {
  return (header) => {
    if (strategy === 'grouped') return groupedKeys(batch, header);
    if (strategy === 'positions') return bitPositions(batch, header, true);
    budget -= footprint(byteLength(header));
    if (budget < 0) return bitPositions(batch, header, false);
    return strategy === 'per-row' ? filterPerRow(batch, header) : wholeFilter(batch, header);
  };
}
