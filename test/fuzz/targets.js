/** How bloomstream decodes each kind of file, to a value that oracle.py also gives. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { BloomFilter, FilterSet, GrowingFilter, loadFilters, RibbonSet } from '../../src';
import { fail } from '../../src/base/errors';
import { allLines } from '../../src/base/lines';
import { decompress } from '../../src/compression/codecs';
import { closeArchives, unpack } from '../../src/compression/unpack';
import { openInput, stdinContext } from '../../src/inputs/open';
import { normalizedRows } from '../../src/inputs/splits';
import { openTable } from '../../src/inputs/table';
import { unpackPage } from '../../src/parquet/read/codecs';
import { internalValues } from '../../src/table/fields';
import { Heap, Region } from '../../src/wasm/memory';
import { range } from '../support/data';

const FIXTURES = 'test/fixtures';
const KEYS = [
  ...readFileSync(`${FIXTURES}/stored-keys.tsv`, 'utf8').match(/^[^\t]+/gm),
  ...range(100, (i) => `other${i}`),
];

async function digest(chunks) {
  const hash = createHash('sha1');
  for await (const chunk of chunks) hash.update(chunk);
  return hash.digest('hex');
}

function bitsOf(text) {
  const bytes = Buffer.alloc(8);
  bytes.writeDoubleBE(Number(text));
  return text === 'NaN' ? text : bytes.toString('hex');
}

async function parquet({ path }) {
  const table = await openTable({ paths: [path], mayBeEmpty: true }, {}, stdinContext());
  const source = table.files[0]?.source;
  if (!source?.parquet) fail('it is not taken for Parquet');
  const rows = [];
  for await (const chunk of normalizedRows(table))
    rows.push(...allLines([chunk]).map(internalValues));
  const cellOf = (value, i) =>
    source.types[i]?.kind === 'number' && value !== null ? bitsOf(value) : value;
  return source.columns.map((_, i) => rows.map((row) => cellOf(row[i], i)));
}

const heap = new Heap();
const [packed, unpacked] = [new Region(heap), new Region(heap)];

function block(codec, { size }, bytes) {
  const [from, to] = [packed.hold(bytes), unpacked.reserve(size)];
  unpackPage(codec, heap, from, from + bytes.length, to, to + size);
  return digest([heap.view(to, size)]);
}

async function* members({ path, layers }) {
  const files = [];
  for await (const file of openInput(path, stdinContext())) files.push(file);
  const depthOf = (file) => file.layers.filter((layer) => !('crc' in layer)).length;
  if (files.length === 0 || files.some((file) => depthOf(file) < layers.length))
    fail('it is not taken for an archive');
  for (const file of files) yield* unpack(file, file.layers);
  await closeArchives();
}

function filters({ format }, bytes) {
  const filter = BloomFilter.fromBytes(bytes);
  if (filter.format !== format) fail('it is taken for a filter of another format');
  return [filter.k, filter.m, Math.round(filter.stats().fill * filter.m)];
}

const SETS = {
  bloom: (bytes) => FilterSet.fromBytes(bytes).lookupMany(KEYS),
  ribbon: (bytes) => RibbonSet.fromBytes(bytes).lookupMany(KEYS),
  growing: (bytes) => GrowingFilter.fromBytes(bytes).mightContainMany(KEYS),
};

export const TARGETS = {
  parquet,
  zstd: (_, bytes) => digest(decompress([bytes], 'zstd', 'input')),
  lz4: (sample, bytes) => block('LZ4_RAW', sample, bytes),
  snappy: (sample, bytes) => block('SNAPPY', sample, bytes),
  archives: (sample) => digest(members(sample)),
  filters,
  // Checksums cover all of these, so the only right answers are those from before the mutation.
  sets: ({ kind }, bytes) => SETS[kind](bytes),
};

/** Samples that oracle.py does not write. */
export function ownSamples() {
  const stored = (name) => Buffer.from(loadFilters(`${FIXTURES}/stored/${name}`).toBytes());
  const filled = (filter) => (filter.addMany(KEYS.slice(0, 50)), Buffer.from(filter.toBytes()));
  return [
    { target: 'zstd', bytes: readFileSync(`${FIXTURES}/squares.zst`) },
    ...['classic', 'guava', 'spark', 'hadoop', 'mmh2'].map((format) => {
      return {
        target: 'filters',
        format,
        bytes: filled(BloomFilter.create({ capacity: 50, format })),
      };
    }),
    ...['v1/classic', 'v1/blocked', 'v1/exact', 'v2/classic', 'v1/ribbon', 'v1/ribbon-closed'].map(
      (name) => {
        return {
          target: 'sets',
          kind: /ribbon/.test(name) ? 'ribbon' : 'bloom',
          bytes: stored(name),
        };
      },
    ),
    { target: 'sets', kind: 'growing', bytes: filled(GrowingFilter.create({ capacity: 20 })) },
  ];
}
