/** What src/wasm/kernel/join exports. Stretches of whole lines are given by their first address and their end. */
export interface JoinCalls {
  setProjection(
    pieces: number,
    longestLine: number,
    delimiter: number,
    quoting: number,
    width: number,
    fieldStarts: number,
    headerStart: bigint,
    headerMask: bigint,
  ): void;
  /** `utf8` says whether bytes above 127 can be trusted. */
  projectLines(from: number, end: number, to: number, enough: number, utf8: boolean): number;
  /** The line at which `projectLines` stopped, and how many it took. */
  projectedTo(): number;
  projectedLines(): number;

  /** Takes the five layouts, and the address past which no value is written. */
  setResults(...addresses: number[]): void;
  takeJoinCounter(tally: number): number;

  setSideTable(tags: number, slots: number, buckets: number, text: number, end: number): void;
  matchLines(from: number, end: number, to: number, sift: number, column: number): number;
  findHeld(line: number): number;
  earlierHeld(line: number): number;
  startProbe(from: number, end: number): void;
  probeLines(to: number, enough: number): number;

  /** The held lines of a group that is still open lie between `held` and `from`. */
  startGroups(held: number, from: number, end: number, met: boolean, oneMatch: boolean): void;
  joinGroups(to: number, enough: number, isFinal: boolean): number;
  groupStart(): number;
  groupEnd(): number;
  groupWasMet(): number;

  keyLines(from: number, end: number, capacity: number): number;
  keepLines(
    list: number,
    listed: number,
    rows: number,
    escapes: boolean,
    to: number,
    totals: number,
  ): void;
}
