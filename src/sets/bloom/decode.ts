/** Stored filters, told apart and checked by their bytes alone. */
import { CR, LF } from '../../base/ascii';
import { bytesArgument } from '../../base/bytes';
import { BloomstreamError, ensure, fail, UsageError, withPlace } from '../../base/errors';
import { fromLatin1 } from '../../base/native';
import { isControl, quote } from '../../base/text';
import { sum } from '../../base/units';
import { checkKeyEncoding, checkSpec, checkTotalBytes, FORMATS } from '../formats';
import {
  byteLength,
  FORMAT_NAMES,
  type FormatName,
  type KeyEncoding,
  type LoadOptions,
} from '../formats/format';
import {
  decodePiece,
  filterKey,
  looksLikePiece,
  pieceCount,
  pieceOf,
  type Header,
  type Piece,
} from './pieces';

/** Stored filters whose sizes are known and whose bits are not yet read. */
export interface StoredFilters {
  headers: Header[];
  /** Reads and checks the bits of each filter into zeroed buffers, given in the order of `headers`. */
  fill(targets: Uint8Array[]): void;
}

export function decodeFile(
  bytes: Uint8Array,
  format: FormatName,
  options: LoadOptions,
  name: string,
): { header: Header; bits: Uint8Array } {
  const { file } = FORMATS[format];
  ensure(file !== undefined, 'it has no bloomstream header');
  const { bits, className = name, ...design } = file.decode(bytes, options.format !== undefined);
  const spec = checkSpec({ ...checkKeyEncoding({ ...options, format }), ...design });
  return { header: { class: className, level: 0, ...spec, n: null, p: null, filters: 1 }, bits };
}

export function checkLoadOptions(options: LoadOptions): void {
  ensure(typeof options === 'object' && options !== null, 'options must be an object');
  checkKeyEncoding(options);
}

export function checkAgainstOptions(label: string, stored: KeyEncoding, asked: LoadOptions): void {
  if (asked.ignoreCase && !stored.ignoreCase)
    throw new UsageError(`${label} tells capitals from small letters; build it with --ignore-case`);
  if (asked.keyType === undefined || asked.keyType === stored.keyType) return;
  throw new UsageError(`${label} has keys of type ${stored.keyType}, not ${asked.keyType}`);
}

const OTHER_KINDS: [RegExp, string][] = [
  [/^PAR[1E]/, 'a Parquet table, not a filter; make filters of it with `bloomstream build`'],
  [
    /^(?:\x1f\x8b|BZh[1-9]|\x28\xb5\x2f\xfd|\xfd7zXZ|PK\x03\x04)/,
    'compressed, and not a filter as it stands; unpack it first',
  ],
  [
    /^bloomstream-growing\//,
    'a growing filter, which only `dedupe --state` and GrowingFilter read',
  ],
  [/^\{"format":"ribbon"/, 'a ribbon set, which RibbonSet reads'],
];

/** Describes, for an error message, bytes that are not a filter. */
function otherKind(bytes: Uint8Array): string {
  const start = fromLatin1(bytes.subarray(0, 1024));
  const known = OTHER_KINDS.find(([pattern]) => pattern.test(start));
  if (known) return known[1];
  const unknown = 'of an unknown kind, and not a filter in any format that is read here';
  if (!/[\0-\x08\x0e-\x1f]/.test(start))
    return `text ${unknown}; make filters of a table or a list with \`bloomstream build\``;
  return bytes.length % 32 === 0
    ? `${unknown}; if it is a bare Parquet bitset, pass --format blocked`
    : unknown;
}

/** One filter in the file format of another system. `name` is its class, unless it has its own. */
export function openForeign(
  bytes: Uint8Array,
  label: string,
  name: string,
  options: LoadOptions,
): StoredFilters {
  const { format: named } = options;
  const candidates = FORMAT_NAMES.filter(
    (format) => named === undefined || format.startsWith(named),
  );
  const likely = candidates.find((format) => FORMATS[format].file?.resembles(bytes));
  const isTable =
    /^PAR1/.test(fromLatin1(bytes.subarray(0, 4))) && fromLatin1(bytes.subarray(-4)) === 'PAR1';
  const objections = new Map<FormatName, string>();
  for (const format of isTable ? [] : candidates) {
    try {
      const { header, bits } = decodeFile(bytes, format, options, name);
      return { headers: [header], fill: ([target]) => target.set(bits) };
    } catch (error) {
      const isOwnFault = error instanceof UsageError && format === likely;
      if (!(error instanceof BloomstreamError) || isOwnFault) throw error;
      objections.set(format, error.message);
    }
  }
  const meant = likely ?? named;
  if (!meant || isTable) fail(`${label} is ${otherKind(bytes)}`);
  const what = named
    ? `not a whole ${named} filter`
    : `damaged or cut short, if it is the ${meant} filter that it seems`;
  throw new BloomstreamError(`${label} is ${what}: ${objections.get(meant)}`);
}

/** The lines of a set, without their ends, afresh at each call. */
type Lines = () => Iterable<Uint8Array>;

function eachPiece(lines: Lines, label: string, visit: (piece: Piece) => void): void {
  let number = 0;
  try {
    for (const line of lines()) {
      number++;
      // A step's output may hold control records beside its filters.
      if (line.length > 0 && !isControl(line)) visit(decodePiece(line));
    }
  } catch (error) {
    throw withPlace(error, `${label}, line ${number}`);
  }
}

export function openPieces(lines: Lines, label: string): StoredFilters {
  const filters = new Map<string, { header: Header; place: number; pieces: Set<number> }>();
  eachPiece(lines, label, ({ header, index }) => {
    const key = filterKey(header);
    const filter = filters.get(key) ?? { header, place: filters.size, pieces: new Set<number>() };
    filters.set(key, filter);
    const fits = JSON.stringify(header) === JSON.stringify(filter.header);
    ensure(
      fits && !filter.pieces.has(index),
      `class ${quote(header.class)} is there twice; the file is damaged, or mixes two builds`,
    );
    filter.pieces.add(index);
  });

  for (const { header, pieces } of filters.values()) {
    const incomplete = `${label} is incomplete: it has`;
    ensure(
      pieces.size === pieceCount(header),
      `${incomplete} ${pieces.size} of the ${pieceCount(header)} pieces of class ${quote(header.class)}`,
    );
    ensure(
      header.filters === null || header.filters === filters.size,
      `${incomplete} ${filters.size} filters of a set of ${header.filters}`,
    );
  }
  return {
    headers: [...filters.values()].map(({ header }) => header),
    fill: (targets) =>
      eachPiece(lines, label, (piece) => {
        const filter = filters.get(filterKey(piece.header));
        ensure(filter !== undefined, 'the file changed while it was being read');
        piece.read(pieceOf(targets[filter.place], piece.index));
      }),
  };
}

function* linesOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let start = 0; start < bytes.length;) {
    const found = bytes.indexOf(LF, start);
    const end = found < 0 ? bytes.length : found;
    yield bytes.subarray(start, bytes[end - 1] === CR ? end - 1 : end);
    start = end + 1;
  }
}

/** The content of a file of any format. */
export function decodeFilters(
  given: Uint8Array | ArrayBuffer,
  name: string,
  options: LoadOptions,
): StoredFilters {
  const [bytes, label] = [bytesArgument(given), 'the data'];
  checkLoadOptions(options);
  ensure(bytes.length > 0, `${label} is empty: it holds no filter`);
  const stored = looksLikePiece(bytes)
    ? openPieces(() => linesOf(bytes), label)
    : openForeign(bytes, label, name, options);
  ensure(stored.headers.length > 0, `${label} holds no filter`);
  checkTotalBytes(sum(stored.headers.map(byteLength)));
  checkAgainstOptions(label, stored.headers[0], options);
  return stored;
}

export function combine(parts: StoredFilters[]): StoredFilters {
  const headers = parts.flatMap((part) => part.headers);
  checkTotalBytes(sum(headers.map(byteLength)));
  return {
    headers,
    fill(targets) {
      const left = [...targets];
      for (const part of parts) part.fill(left.splice(0, part.headers.length));
    },
  };
}
