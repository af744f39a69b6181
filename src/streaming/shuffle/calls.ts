/** What src/wasm/kernel/shuffle exports. */
export interface ShuffleCalls {
  indexLines(
    from: number,
    end: number,
    fields: number,
    partitions: number,
    entries: number,
    capacity: number,
  ): number;
  /** The line at which `indexLines` stopped, or the entry at which `gatherLines` did. */
  indexedTo(): number;
  longestIndexed(): number;
  sortLines(entries: number, count: number, partitions: number, ends: number, room: number): void;
  gatherLines(entry: number, last: number, to: number, enough: number): number;
  startMerge(runs: number, count: number, tree: number, fields: number): void;
  mergeLines(to: number, enough: number, isLast: boolean): number;
  starvedRun(): number;
}
