// The bulk twin of src/sets/formats/classic.ts, which describes the layout.
import { bits, digests, k, m } from '../state';
import {
  ADDRESSES,
  fetchWords,
  FIRSTS,
  hoisted,
  loadTile,
  ROWS,
  scale,
  SECONDS,
  SHIFTS,
  TILE,
  WORDS,
} from '../tile';

const MIX_1: u32 = 0x21f0aaad;
const MIX_2: u32 = 0x735a2d97;

export function classicPosition(digest: usize, i: u32): u64 {
  const second = load<u32>(digest, 4);
  let x = load<u32>(digest) + i * (second | 1);
  x = (x ^ (x >> 16)) * MIX_1;
  x = (x ^ (x >> 15)) * MIX_2;
  return ((<u64>x * (m >> 5)) >> 32) * 32 + ((x + (second >> 27)) & 31);
}

/** Works out the word and the bit of each row's next probe, four rows at a time. */
function aim(size: usize): void {
  const words = i32x4.splat(<u32>(m >> 5));
  const base = i32x4.splat(<u32>bits);
  const one = hoisted(i32x4.splat(1));
  const mix1 = hoisted(i32x4.splat(MIX_1));
  const mix2 = hoisted(i32x4.splat(MIX_2));
  for (let at: usize = 0; at < size; at += 16) {
    const second = v128.load(at, SECONDS);
    let x = v128.load(at, FIRSTS);
    v128.store(at, i32x4.add(x, v128.or(second, one)), FIRSTS);
    x = i32x4.mul(v128.xor(x, i32x4.shr_u(x, 16)), mix1);
    x = i32x4.mul(v128.xor(x, i32x4.shr_u(x, 15)), mix2);
    v128.store(at, scale(x, words, 2, base), ADDRESSES);
    v128.store(at, i32x4.add(x, i32x4.shr_u(second, 27)), SHIFTS);
  }
}

export function classicAdd(rows: usize, count: u32): void {
  for (let done: u32 = 0; done < count; done += TILE) {
    const size = loadTile(rows + (done << 2), count - done, digests);
    for (let probe: u32 = 0; probe < k; probe++) {
      aim(size);
      fetchWords(size);
      for (let at: usize = 0; at < size; at += 4) {
        const word = load<u32>(at, ADDRESSES);
        store<u32>(word, load<u32>(word) | (1 << load<u32>(at, SHIFTS)));
      }
    }
  }
}

/** Keeps the rows whose bit is set. No branch depends on a bit: it would be mispredicted. */
function survivors(size: usize): usize {
  let kept: usize = 0;
  for (let at: usize = 0; at < size; at += 4) {
    store<u32>(kept, load<u32>(at, ROWS), ROWS);
    store<u32>(kept, load<u32>(at, FIRSTS), FIRSTS);
    store<u32>(kept, load<u32>(at, SECONDS), SECONDS);
    kept += ((load<u32>(at, WORDS) >> load<u32>(at, SHIFTS)) & 1) << 2;
  }
  return kept;
}

export function classicProbe(rows: usize, count: u32, passed: usize): u32 {
  let end = passed;
  for (let done: u32 = 0; done < count; done += TILE) {
    let size = loadTile(rows + (done << 2), count - done, digests);
    for (let probe: u32 = 0; probe < k && size > 0; probe++) {
      aim(size);
      fetchWords(size);
      size = survivors(size);
    }
    memory.copy(end, ROWS, size);
    end += size;
  }
  return (<u32>(end - passed)) >> 2;
}
