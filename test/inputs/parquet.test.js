import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { serializeTCompactProtocol } from 'hyparquet-writer/src/thrift.js';
import { snappyUncompress } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { BloomstreamError } from '../../src/base/errors';
import { escapeField } from '../../src/base/text';
import { unpackPage } from '../../src/parquet/read/codecs';
import { ParquetFile } from '../../src/parquet/file';
import { Renderer } from '../../src/parquet/read/flat';
import { FileWriter } from '../../src/parquet/write/file';
import { Heap, Region } from '../../src/wasm/memory';
import { linesOf } from '../../src/parquet/read/lines';
import { BINARY_TEXT, valueTypeOf } from '../../src/parquet/values';
import { ZstdDecoder } from '../../src/compression/zstd';
import { range } from '../support/data';
import { ROOT, Sandbox } from '../support/sandbox';

const SEEDED = { seed: 18, numRuns: 60 };
const heap = new Heap();

async function textOf(bytes, chunkBytes = 64) {
  const read = (target, start) => bytes.copy(target, 0, start);
  const file = await ParquetFile.open(bytes.length, read, 't');
  const [groups, fields] = [
    range(file.groupRows.length),
    range(file.columns.length, (place) => ({ place })),
  ];
  let text = '';
  for await (const chunk of linesOf(file, read, { groups, fields, chunkBytes })) text += chunk;
  return text;
}

const stored = (Kind, values) => values.map((value) => Buffer.from(Kind.of(value).buffer));
const short = fc
  .tuple(fc.integer(), fc.nat(20))
  .map(([units, scale]) => Number(`${units}e-${scale}`));
const longs = fc.oneof(
  fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  fc.bigInt(-(10n ** 14n), 10n ** 14n),
);
const awkward = fc.string({ unit: fc.constantFrom(...'aN#t\\\t\n\r é名'), maxLength: 40 });
const VALUES = {
  INT32: stored(Int32Array, fc.oneof(fc.integer(), fc.integer({ min: -8e5, max: 3e6 }))),
  INT64: stored(BigInt64Array, longs),
  FLOAT: stored(Float32Array, fc.oneof(fc.float(), short)),
  DOUBLE: stored(Float64Array, fc.oneof(fc.double(), short)),
  BYTE_ARRAY: fc.oneof(awkward, fc.uint8Array()).map((value) => Buffer.from(value)),
  FIXED_LEN_BYTE_ARRAY: fc.uint8Array({ minLength: 16, maxLength: 16 }).map(Buffer.from),
};

test.each(
  [
    ['INT32'],
    ['INT64'],
    ['FLOAT'],
    ['DOUBLE'],
    ['BYTE_ARRAY'],
    ['BYTE_ARRAY', 'readable'],
    ['BYTE_ARRAY', { type: 'STRING' }],
    ['FIXED_LEN_BYTE_ARRAY', { type: 'UUID' }],
    ['INT32', { type: 'INTEGER', isSigned: false }],
    ['INT64', { type: 'INTEGER', isSigned: false }],
    ['INT32', { type: 'DECIMAL', scale: 2 }],
    ['INT64', { type: 'DECIMAL', scale: 18 }],
    ['INT32', { type: 'DATE' }],
    ['INT64', { type: 'TIMESTAMP', unit: 'MILLIS' }],
    ['INT64', { type: 'TIMESTAMP', unit: 'MICROS', isAdjustedToUTC: true }],
    ['INT64', { type: 'TIMESTAMP', unit: 'NANOS' }],
  ].map(([type, meaning]) => [type, meaning]),
)('the kernel renders %s %j as the plain code does', (type, meaning) => {
  const element = { type, type_length: 16, logical_type: meaning };
  const valueType = meaning === 'readable' ? BINARY_TEXT : valueTypeOf(element);
  const [renderer, bytes, cells] = [
    new Renderer(heap, valueType),
    new Region(heap),
    heap.allocate(800),
  ];
  const property = (values) => {
    bytes.holdTexts(
      values.map((value) => value.toString('latin1')),
      cells,
    );
    renderer.render(cells, values.length);
    expect(values.map((_, i) => heap.cell(cells, i).toString('latin1'))).toEqual(
      values.map((value) => escapeField(valueType.render(value))),
    );
  };
  fc.assert(fc.property(fc.array(VALUES[type], { maxLength: 100, size: 'max' }), property), SEEDED);
});

const ENCODINGS = {
  STRING: ['PLAIN', 'RLE_DICTIONARY', 'DELTA_LENGTH_BYTE_ARRAY', 'DELTA_BYTE_ARRAY'],
  INT64: ['PLAIN', 'RLE_DICTIONARY', 'DELTA_BINARY_PACKED', 'BYTE_STREAM_SPLIT'],
  BOOLEAN: ['PLAIN', 'RLE'],
};

/** A file from another writer, with pages and row groups that end in odd places. */
function written(rows, choice, codec = 'SNAPPY') {
  const columnData = Object.entries(ENCODINGS).map(([type, encodings], i) => {
    const encoding = encodings[choice % encodings.length];
    return { name: type, type, encoding, data: rows.map((row) => row[i]) };
  });
  const compressors = { GZIP: gzipSync };
  return Buffer.from(
    parquetWriteBuffer({ columnData, codec, compressors, rowGroupSize: 70, pageSize: 150 }),
  );
}

const someRows = fc.array(fc.tuple(fc.option(awkward), fc.option(longs), fc.option(fc.boolean())), {
  minLength: 1,
  maxLength: 200,
  size: 'max',
});

test('every encoding gives back the rows that were written', async () => {
  const codecs = fc.constantFrom('SNAPPY', 'GZIP', 'UNCOMPRESSED');
  const property = async (rows, choice, codec) => {
    const lines = rows.map((row) => row.map((value) => escapeField(value?.toString() ?? null)));
    const expected = lines.map((fields) => fields.join('\t') + '\n').join('');
    expect(await textOf(written(rows, choice, codec))).toBe(expected);
  };
  await fc.assert(fc.asyncProperty(someRows, fc.nat(3), codecs, property), SEEDED);
});

test('a changed byte gives a clear error, or as many rows as before', async () => {
  const [rows] = fc.sample(
    someRows.filter(({ length }) => length > 100),
    { seed: 1, numRuns: 1 },
  );
  const files = range(4).map((choice) =>
    written(rows, choice, choice % 2 ? 'SNAPPY' : 'UNCOMPRESSED'),
  );
  let refused = 0;
  const property = async (file, place, byte) => {
    const bytes = Buffer.from(file);
    bytes[place % bytes.length] = byte;
    const found = await textOf(bytes, 4096).catch((error) => error);
    if (found instanceof BloomstreamError) refused++;
    else expect(found.split('\n')).toHaveLength(rows.length + 1);
  };
  const inputs = [fc.constantFrom(...files), fc.noBias(fc.nat()), fc.nat(255)];
  await fc.assert(fc.asyncProperty(...inputs, property), {
    ...SEEDED,
    numRuns: 400,
    endOnFailure: true,
  });
  expect(refused).toBeGreaterThan(40);
});

/** A file of one column, whose only page has `body` and a header with these changes. */
function withPage(element, count, body, { sizes, details } = {}) {
  const header = new ByteWriter();
  const levels = { field_3: 3, field_4: 3 };
  serializeTCompactProtocol(header, {
    ...{ field_1: 0, field_2: body.length, field_3: body.length, ...sizes },
    field_5: { field_1: count, field_2: 0, ...levels, ...details },
  });
  const pieces = [];
  const file = new FileWriter({ bytes: (piece) => pieces.push(Buffer.from(piece)) });
  const size = BigInt(header.offset + body.length);
  file.addChunk(
    {
      ...{ type: element.type, encodings: [], path_in_schema: ['x'], codec: 'UNCOMPRESSED' },
      ...{ num_values: BigInt(count), total_uncompressed_size: size, total_compressed_size: size },
      data_page_offset: 4n,
    },
    [header.getBytes(), body],
  );
  file.endGroup(count);
  file.finish([
    { name: 'root', num_children: 1 },
    { name: 'x', repetition_type: 'REQUIRED', ...element },
  ]);
  return Buffer.concat(pieces);
}

describe('a page that is made by hand', () => {
  const hex = (digits) => Buffer.from(digits.replaceAll(' ', ''), 'hex');
  const optional = { type: 'BOOLEAN', repetition_type: 'OPTIONAL' };

  test('is read in ALP', async () => {
    // One vector: 150 + [0, 75, 1] hundredths, and an exception that puts pi in last place.
    const body = hex(
      '00 00 03 03000000 04000000 02 00 0100 9600000000000000 08 004b01 0200 182d4454fb210940',
    );
    const file = withPage({ type: 'DOUBLE' }, 3, body, { details: { field_2: 10 } });
    expect(await textOf(file)).toBe(`1.5\n2.25\n${Math.PI}\n`);
  });

  test('is read with its levels', async () =>
    expect(await textOf(withPage(optional, 3, hex('02000000 0601 05')))).toBe(
      'true\nfalse\ntrue\n',
    ));

  test.each([
    ['a negative size', hex('02000000 0601 05'), { sizes: { field_2: -7 } }],
    ['no count of values', hex('02000000 0601 05'), { details: { field_1: undefined } }],
    ['an empty run', hex('03000000 01 0601 05'), {}],
    ['a level wider than its bits', hex('02000000 0602 05'), {}],
    ['a packed run longer than its bytes', hex('02000000 0701 05'), {}],
  ])('is refused with %s', (_, body, changes) =>
    expect(textOf(withPage(optional, 3, body, changes))).rejects.toThrow('damaged Parquet'),
  );
});

test("Snappy's output is what another decoder reads back", () => {
  const [input, output, table] = [new Region(heap), new Region(heap), heap.allocate(32768)];
  const runs = fc.array(fc.tuple(fc.uint8Array({ maxLength: 300, size: 'max' }), fc.nat(300)));
  const property = (parts) => {
    const bytes = Buffer.concat(parts.flatMap(([part, times]) => Array(times).fill(part)));
    const [from, to] = [input.hold(bytes), output.reserve(2 * bytes.length + 32)];
    const back = Buffer.alloc(bytes.length);
    snappyUncompress(
      heap.view(to, heap.calls.snappy(from, from + bytes.length, to, table) - to),
      back,
    );
    expect(back.equals(bytes)).toBe(true);
  };
  fc.assert(
    fc.property(
      runs.filter((parts) => parts.some(([part, times]) => part.length * times)),
      property,
    ),
    SEEDED,
  );
});

test("LZ4 is read in Hadoop's blocks, and without them", () => {
  // Three literals, a copy of 19 + 2 bytes from 3 back, and a last literal.
  const block = Buffer.from('\x3fabc\x03\x00\x02\x10!', 'latin1');
  const framed = Buffer.concat([Buffer.of(0, 0, 0, 25, 0, 0, 0, block.length), block]);
  for (const [packed, blocks] of [
    [block, 1],
    [Buffer.concat([framed, framed]), 2],
  ]) {
    const [from, to] = [new Region(heap).hold(packed), heap.allocate(50)];
    unpackPage('LZ4', heap, from, from + packed.length, to, to + 25 * blocks);
    expect(String(heap.view(to, 25 * blocks))).toBe(`${'abc'.repeat(8)}!`.repeat(blocks));
  }
});

test('values of megabytes pass while the heap moves', async () => {
  const rows = range(12).map((i) => [String(i).repeat(2_000_000), BigInt(i), true]);
  const text = await textOf(written(rows, 1, 'UNCOMPRESSED'));
  expect(text === rows.map((row) => row.join('\t') + '\n').join('')).toBe(true);
});

describe('zstd', () => {
  // By `zstd -19 --zstd=wlog=10`, then a skippable frame, then `zstd -1`; both frames have a checksum.
  const packed = readFileSync(`${ROOT}/test/fixtures/squares.zst`);
  const squares = range(1500)
    .map((i) => `${i * i}\n`)
    .join('');
  const content = squares + 'ab'.repeat(900_000) + squares + '\0'.repeat(300_000) + squares;

  function unpacked(bytes, step) {
    const [decoder, pieces] = [new ZstdDecoder(), []];
    for (let at = 0; at < bytes.length; at += step)
      for (const piece of decoder.push(bytes.subarray(at, at + step))) pieces.push(String(piece));
    decoder.end();
    return pieces.join('');
  }

  test.each([1, 1000, Infinity])('reads frames that come %d bytes at a time', (step) => {
    expect(unpacked(packed, step) === content).toBe(true);
  });

  test('notices a cut, and any change that matters', () => {
    expect(() => unpacked(packed.subarray(0, -1), 1000)).toThrow('cut short');
    for (const place of range(25).map((i) => Math.floor(((i + 0.5) * packed.length) / 25))) {
      const bytes = Buffer.from(packed);
      bytes[place] ^= 8;
      expect(() => unpacked(bytes, Infinity)).toThrow(BloomstreamError);
    }
  });
});

test('no row vanishes, and a binary column is text or hex in all of its rows', async () => {
  const file = (type, data) =>
    Buffer.from(parquetWriteBuffer({ columnData: [{ name: 'v', type, data }] }));
  const box = new Sandbox({
    'text.parquet': file('STRING', ['\ufeffa', '', null, ' ', 'v', '\\#']),
    'blank.parquet': file('BYTE_ARRAY', [Buffer.from(' '), Buffer.from('é')]),
    'spelled.parquet': file('BYTE_ARRAY', [Buffer.from('c801')]),
    'bytes.parquet': file('BYTE_ARRAY', [Buffer.from('c801'), Buffer.of(0xc8, 1)]),
  });
  expect((await box.ok('convert text.parquet')).stdout).toBe('v\n\ufeffa\n\n\\N\n \nv\n\\\\#\n');
  expect((await box.ok('convert blank.parquet')).stdout).toBe('v\n \né\n');
  expect((await box.ok('join spelled.parquet bytes.parquet --on v')).stdout).toBe('v\n63383031\n');
  expect((await box.ok('convert bytes.parquet')).stdout).toBe('v\n63383031\nc801\n');
});

test("Spark's old calendar is read as Spark reads it", async () => {
  // Spark wrote these days, each at 01:02:03 UTC, with both rebase modes LEGACY, in the zone of Los Angeles.
  const days = '0001-01-02 1000-03-01 1582-10-04 1582-10-16 1850-06-01 1895-06-01 2020-02-29';
  const rows = await new Sandbox().rows('convert', [
    `${ROOT}/test/fixtures/spark-legacy-calendar.parquet`,
  ]);
  expect(rows.slice(1)).toEqual(
    days.split(' ').map((day) => [day, `${day}T01:02:03.000Z`, `["${day}"]`]),
  );
});

test("a block of Hadoop's LZ4 may have several chunks", () => {
  const heap = new Heap();
  const chunk = (text) => [0, 0, 0, text.length + 1, text.length << 4, ...Buffer.from(text)];
  const packed = Buffer.from([
    0,
    0,
    0,
    5,
    ...chunk('ab'),
    ...chunk('cde'),
    0,
    0,
    0,
    1,
    ...chunk('f'),
  ]);
  const [from, to] = [new Region(heap).hold(packed), heap.allocate(6)];
  unpackPage('LZ4', heap, from, from + packed.length, to, to + 6);
  expect(String(heap.view(to, 6))).toBe('abcdef');
});

test('a logical type that is new to Parquet is read by its physical type', () => {
  const element = { name: 'v', type: 'INT32', logical_type: { field_2555: {} } };
  expect(valueTypeOf(element).render(Buffer.of(7, 0, 0, 0))).toBe('7');
});

test('convert names its version, and copies no damaged page', async () => {
  const data = range(50, (i) => `firm${i}`);
  const bytes = Buffer.from(
    parquetWriteBuffer({ columnData: [{ name: 'k', data }], codec: 'UNCOMPRESSED' }),
  );
  const box = new Sandbox({ 't/1.parquet': bytes, 't/2.parquet': bytes });
  await box.ok('convert t both.parquet');
  expect(box.read('both.parquet')).toMatch(/bloomstream version \d[\d.]+ \(build \w+\)/);
  bytes[bytes.indexOf('firm42') - 1] = 1;
  box.write('damaged.parquet', bytes);
  expect(await box.refused(1, 'convert damaged.parquet out.parquet')).toContain('damaged Parquet');
});
