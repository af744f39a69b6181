export const MIB = 2 ** 20;

/** The longest line, and the longest quoted record that spans lines. */
export const MAX_LINE_BYTES = 16 * MIB;
export const MAX_COLUMNS = 100_000;
/** Each row of a result has a field for every column, however few of them its line of JSON has. */
export const MAX_JSON_COLUMNS = 10_000;
export const MAX_CLASSES = 10_000;
export const MAX_RIBBON_CLASSES = 100_000;
export const MAX_CLASS_LENGTH = 1000;
/** All filters of one set together: a task holds them in one 32-bit WebAssembly memory. */
export const MAX_FILTER_BYTES = 2048 * MIB;
/** Below this, collisions of a 64-bit hash outnumber the false positives that were asked for. */
export const MIN_FPP = 1e-15;
/** A build mapper combines up to this much in memory, and emits bit positions beyond it. */
export const MAPPER_FILTER_BYTES = 512 * MIB;
/** A broadcast side is held as one string, and V8's longest is just above this. */
export const MAX_BROADCAST_BYTES = 500 * MIB;
