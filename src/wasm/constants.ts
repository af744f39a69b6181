/** What the kernel and its callers agree on. Both import this file, so it is AssemblyScript as well. */

/** A cell is the address and the length of one value, as two 32-bit words. */
export const CELL_BYTES: u32 = 8;

/** A scanned record is the address of its line, its flags, and a cell for each chosen column. */
export const RECORD_FLAGS: u32 = 4;
export const RECORD_CELLS: u32 = 8;
/** The length in a record's cell that has a null. */
export const NULL_LENGTH: i32 = -1;

export enum RecordFlag {
  /** The row parser must read the line. The cells mean nothing. */
  Odd = 1,
  /** Some cell has a byte above 127. */
  NonAscii = 2,
  /** Some cell has a quote, a backslash or a control character, or was decoded. */
  Special = 4,
  /** A prefilter has refused its key, so it is not projected. */
  Dropped = 8,
}

/** The scanner knows a table's names by their hashes, in 256 slots of 8 bytes. */
export const NAME_TABLE_BYTES: u32 = 2048;

/** How the delimited scanner finds a line's values. */
export enum Syntax {
  /** It does not: every line is odd. */
  Unknown,
  /** The line is one value. */
  WholeLine,
  Unquoted,
  /** Quotes inside quotes are doubled, or stand behind a backslash. */
  Doubled,
  Backslashed,
}

/** What the scanner of JSON does with the value at a path, as bits. */
export enum PathUse {
  /** A string loses its quotes. */
  Text = 0,
  /** It stays as it is written. */
  Json = 1,
  /** The path is a name at the top, and an object there is one value. */
  Member = 2,
  /** A number with a fraction makes its line odd. */
  Whole = 4,
  /** It has no cell, and chosen paths lead through it. */
  Parent = 8,
}
export const PATH_SLOT_BYTES: u32 = 16;
export const MAX_PATH_BYTES: u32 = 4096;
export const SHAPE_SLOTS: u32 = 1 << 16;

/** The code points that the tables of known letters cover. */
export const KNOWN_LETTERS: u32 = 0x20000;

/** The bytes that are hashed for a key. */
export enum KeyForm {
  Unchanged,
  /** Only an ASCII key is lowered. */
  Lowered,
  Folded,
  Integer,
  BigEndianInteger,
  /** In the canonical text of that key type. */
  Number,
  Timestamp,
  Time,
  Domain,
  /** The bytes that its hex digits spell. */
  Bytes,
  Uuid,
}

export const MAX_DOMAIN_LENGTH: u32 = 253;

/** The class cache has this many slots of 16 bytes. */
export const CLASS_SLOTS: u32 = 1 << 18;

/** A part of a projection is up to 8 bytes of text, and then a column in some form. */
export const PART_COLUMN: u32 = 8;
export const PART_TEXT_LENGTH: u32 = 12;
export const PART_FORM: u32 = 13;
export const PART_BYTES: u32 = 16;

export enum FieldForm {
  /** No column follows the text, and the line ends. */
  End,
  Value,
  /** A key: trimmed, and then as it is, case-folded, or in the canonical text of that key type. */
  Text,
  Folded,
  Long,
  Number,
  Timestamp,
  Time,
  Bytes,
  Uuid,
  /** A key that the kernel leaves to its caller. */
  Other,
}

/** The ways from a key to its bits in a Bloom filter. */
export enum Scheme {
  Classic,
  Blocked,
  SparkV1,
  SparkV2,
  Guava32,
  Guava64,
  HadoopJenkins,
  HadoopMurmur,
  Mmh2,
}

/** Where the columns of a joined row come from. */
export enum JoinInput {
  End,
  Streamed,
  Held,
  Null,
}

export enum JoinCounter {
  Rows,
  Matched,
  Unmatched,
  TooLong,
  Unsorted,
}

/** Which lines a side table passes on. */
export enum Match {
  /** None: it holds them all. */
  Hold,
  /** Those of a new key. It holds those keys while it has room. */
  New,
  Known,
  Unknown,
  /** The first line of each known key. */
  FirstKnown,
}

/** An entry is 16 bytes to sort by and 8 of value. In a ribbon build: u64 hash, u32 more hash, u32 class, f64 rows. */
export const ENTRY_BYTES: u32 = 24;
/** What a shard answers for a key that it refuses. */
export const NO_LABEL: u32 = 0xffffffff;
/** In memory, a shard's block is four words: the least place that it serves, its rows, their bytes, and their address. */
export const BLOCK_BYTES: u32 = 16;
/** A key's hash, as a patch stores it. */
export const HASH_BYTES: u32 = 11;
/** A ribbon mapper has a page for each partition. A cache line between them spreads their ends over the cache. */
export const PARTITION_PAGE_BYTES: u32 = 65536;
export const PARTITION_STRIDE: u32 = PARTITION_PAGE_BYTES + 64;
/** For each class, a ribbon mapper keeps a bit for each partition, and the u64 sum of its hashes. */
export const CLASS_MARK_BYTES: u32 = 32;

/** A growing filter's undo log keeps a block as it was, and then its address. */
export const UNDO_RECORD_BYTES: u32 = 48;

/** How a stored Parquet value is made text. */
export enum Rendering {
  Text,
  Ascii,
  Hex,
  Uuid,
  Signed,
  Unsigned,
  Real,
  Boolean,
  Date,
  Timestamp,
  UtcTimestamp,
}

/** The Parquet types that can store a value's text, as bits. */
export const INT32: u32 = 1;
export const INT64: u32 = 2;
export const DOUBLE: u32 = 4;
export const BOOLEAN: u32 = 8;
/** With INT64: a double would lose digits of it. */
export const PAST_DOUBLES: u32 = 16;
/** The table that finds a dictionary's entries has 2^16 slots, and is at most half full. */
export const DICTIONARY_BITS: u32 = 16;

export const ZSTD_BLOCK_BYTES: u32 = 131072;
/** A zstd decoder's state ends with the literals of a block, which start here. */
export const ZSTD_LITERALS: u32 = 24576;

/** LZMA's probabilities, with the most literal contexts that LZMA2 allows. */
export const LZMA_STATE_BYTES: u32 = 32768;
export const CRC64_TABLE_BYTES: u32 = 16384;

/** A row's place is a u64: the number of its split, and in the low bits its number there. */
export const ROW_BITS: u32 = 40;

/** The mapper of an exact dedupe has a page for each of 2^9 partitions, which keeps each small enough to sort in memory. */
export const PLACE_PARTITION_BITS: u32 = 9;
export const PLACE_PAGE_BYTES: u32 = 16384;
export const PLACE_STRIDE: u32 = PLACE_PAGE_BYTES + 64;
