// From entries to keys with labels; src/filters/tasks/ribbon/labels.ts drives these.
import { ENTRY_BYTES } from '../../constants';
import { at, put } from '../state';

/**
 * Makes keys of entries, each with its class for a label, until one is in several classes. Returns
 * how many it made. `tallies` has two doubles for each class: its rows, and its keys.
 */
export function takeLoneKeys(entry: usize, end: usize, keys: usize, tallies: usize): u32 {
  let key = keys;
  for (; entry < end; entry += ENTRY_BYTES, key += 16) {
    const next = entry + ENTRY_BYTES;
    const repeats =
      load<u64>(next) == load<u64>(entry) && load<u32>(next, 8) == load<u32>(entry, 8);
    if (repeats && next < end) break;
    const tally = tallies + (load<u32>(entry, 12) << 4);
    store<f64>(tally, load<f64>(tally) + load<f64>(entry, 16));
    store<f64>(tally, load<f64>(tally, 8) + 1, 8);
    v128.store(key, v128.load(entry));
  }
  return (key - keys) >> 4;
}

export function relabel(keys: usize, count: u32, labels: usize): void {
  for (let i: u32 = 0; i < count; i++) put(keys, 4 * i + 3, at(labels, at(keys, 4 * i + 3)));
}

export function hasLabels(keys: usize, count: u32, labels: usize): bool {
  let wrong: u32 = 0;
  for (let i: u32 = 0; i < count; i++) wrong |= at(keys, 4 * i + 3) ^ at(labels, i);
  return wrong == 0;
}
