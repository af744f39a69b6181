import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { crc32, deflateRawSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { BloomstreamError } from '../../src/base/errors';
import { range, table } from '../support/data';
import { readAll } from '../support/reading';
import { Sandbox } from '../support/sandbox';

const read = (files, options, name = Object.keys(files)[0]) =>
  readAll(new Sandbox(files).path(name), options);
const KEYS = { keepsKeys: true, mayBeList: true };
const column = ({ rows }) => rows.map(([key]) => key);

describe('a list keeps every line', () => {
  test.each([
    ['an odd one first', ['030640615X', ...range(30, (i) => `${9780000000 + i}`)], '--header'],
    ['a word above ids', ['admin', ...range(30, (i) => `user${i}`)], '--header'],
    [
      'links, most with a comma',
      range(40, (i) => `https://a.example/${i % 5 ? 'x,y' : ''}${i}`),
      '--lines',
    ],
    ['hashes with counts', range(9, (i) => `AB${i}F:${i}`), '--delimiter :'],
    ['a hosts file', range(9, (i) => `0.0.0.0 h${i}.example`), '--delimiter space'],
    ['a comment', ['# blocked', 'a.example', 'b.example'], "--comment '#'"],
  ])('%s', async (_, keys, flag) => {
    const found = await read({ list: keys.join('\n') }, KEYS);
    expect(column(found)).toEqual(keys);
    expect(found.format.warnings.join()).toContain(flag);
  });

  test('with --lines, whatever it looks like', async () => {
    const keys = ['id,name', ' padded ', '"open', '\\N', '{"a": 1}', 'a\tb'];
    const found = await read(
      { list: `${keys.join('\r\n')}\n\n! note\n\0\0\0` },
      { tables: { lines: true, comment: '!' } },
    );
    expect([column(found), found.format.warnings]).toEqual([keys, []]);
  });
});

test.each([
  [
    'text above text',
    'name,team\nann,red\nbob,blue\n',
    {},
    ['name', 'team'],
    [
      ['ann', 'red'],
      ['bob', 'blue'],
    ],
  ],
  [
    'text that only looks so',
    'name,noun\nrun,verb\nsky,noun\n',
    {},
    [],
    [
      ['name', 'noun'],
      ['run', 'verb'],
      ['sky', 'noun'],
    ],
  ],
  [
    "Hive's text",
    'a\x011,5\nb\x01\\N\n',
    {},
    [],
    [
      ['a', '1,5'],
      ['b', null],
    ],
  ],
  [
    "Spark's quotes",
    'id,v\n1,"a \\"b\\", c\\\\"\n2,"x\\"\ny"\n',
    {},
    ['id', 'v'],
    [
      ['1', 'a "b", c\\'],
      ['2', 'x"\ny'],
    ],
  ],
  [
    'a path in quotes',
    'id,v\n1,"C:\\dir\\"\n2,"a,b"\n',
    {},
    ['id', 'v'],
    [
      ['1', 'C:\\dir\\'],
      ['2', 'a,b'],
    ],
  ],
  [
    'blanks',
    '# top\n 1  a # one\n2\tb\n',
    { delimiter: ' \t', comment: '#' },
    [],
    [
      ['1', 'a'],
      ['2', 'b'],
    ],
  ],
  [
    'a quote in a comment',
    'id,v\n1,"a"\n#,"open\n2,b\n',
    { comment: '#' },
    ['id', 'v'],
    [
      ['1', 'a'],
      ['2', 'b'],
    ],
  ],
  [
    'NUL padding',
    `id,v\n1,"a"\n${'\0'.repeat(99)}\n2,b\n${'\0'.repeat(600)}`,
    {},
    ['id', 'v'],
    [
      ['1', 'a'],
      ['2', 'b'],
    ],
  ],
  [
    'JSON Lines',
    '{"id": 12345678901234567890, "u": {"n": "a\\tb", "t": [1.50, {"x": "]"}]}}\n\n{"u": null, "id": -0.10, "ok": true}\n',
    {},
    ['id', 'u.n', 'u.t', 'ok'],
    [
      ['12345678901234567890', 'a\tb', '[1.50, {"x": "]"}]', null],
      ['-0.10', null, null, 'true'],
    ],
  ],
])('%s is read as it was meant', async (_, text, tables, columns, rows) => {
  const found = await read({ text }, { tables, names: [] });
  expect([found.format.source.columns, found.rows, found.rejected]).toEqual([columns, rows, []]);
});

test.each([
  ['\t', '"say ""hi"""', 'say "hi"'],
  [',', '"say \\"hi\\""', 'say "hi"'],
  [',', '"two\nlines"', 'two\nlines'],
])(
  'with %j, %j means the same on the last line as on the first',
  async (delimiter, field, value) => {
    const plain = range(1500, (i) => [`k${i}`, 'plain']);
    for (const [rows, place] of [
      [[['q', field], ...plain], 0],
      [[...plain, ['q', field]], -1],
    ]) {
      const found = await read({ text: table([['id', 'v'], ...rows], delimiter) }, { splits: 3 });
      expect([found.rows.length, found.rows.at(place)]).toEqual([1501, ['q', value]]);
    }
  },
);

test('a line that is no object is rejected, and one with a late field is not', async () => {
  const text = `${'{"a": 1, "b": 2, "c": 3}\n'.repeat(1001)}{"a": 1, "late": 2}\n{"a": \n`;
  expect((await read({ text })).rejected).toEqual(['it is not a JSON object']);
});

test("a folder's files are matched by name, and Hive's folders are columns", async () => {
  const files = {
    't/day=1/land=C%C3%B4te/a.csv': 'id,x\n1,p\n',
    't/day=1/land=C%C3%B4te/b.csv': 'K7,none\n',
    't/day=2/land=__HIVE_DEFAULT_PARTITION__/c.tsv': 'y\tID\nq\t3\n',
    't/day=2/_SUCCESS': '',
  };
  const { rows, format } = await read(files, {}, 't');
  expect([format.source.columns, ...rows]).toEqual([
    ['id', 'x', 'y', 'day', 'land'],
    ['1', 'p', null, '1', 'Côte'],
    ['K7', 'none', null, '1', 'Côte'],
    ['3', null, 'q', '2', null],
  ]);
  expect(format.warnings).toEqual([expect.stringMatching(/c\.tsv is read as tab-separated/)]);
});

function zipOf(members) {
  const [local, central] = [[], []];
  for (const [name, text] of Object.entries(members)) {
    const [packed, common] = [deflateRawSync(text), Buffer.alloc(26)];
    [
      [20, 0],
      [8, 4],
      [name.length, 22],
    ].forEach((field) => common.writeUInt16LE(...field));
    [
      [crc32(text), 10],
      [packed.length, 14],
      [text.length, 18],
    ].forEach((field) => common.writeUInt32LE(...field));
    const tail = Buffer.alloc(14);
    tail.writeUInt32LE(Buffer.concat(local).length, 10);
    central.push(Buffer.from('PK\x01\x02\x14\x00'), common, tail, Buffer.from(name));
    local.push(Buffer.from('PK\x03\x04'), common, Buffer.from(name), packed);
  }
  const end = Buffer.concat([Buffer.from('PK\x05\x06')], 22);
  for (const at of [8, 10]) end.writeUInt16LE(Object.keys(members).length, at);
  end.writeUInt32LE(Buffer.concat(central).length, 12);
  end.writeUInt32LE(Buffer.concat(local).length, 16);
  return Buffer.concat([...local, ...central, end]);
}

describe('packed files', () => {
  const [A, B] = ['id,n\na,1\nb,2\n', 'id,n\nc,3\n'];
  const ROWS = [
    ['a', '1'],
    ['b', '2'],
    ['c', '3'],
  ];
  const box = new Sandbox({ 'in/a.csv': A, 'in/b.csv': B, 'in/._junk': '\0\x05\x16' });
  execFileSync('tar', ['-cf', 'in.tar', 'in/a.csv', 'in/._junk', 'in/b.csv'], {
    cwd: box.folder,
    timeout: 30_000,
  });
  const tar = readFileSync(box.path('in.tar'));
  /** A, and then `c,3`, each as its own frame or stream. */
  const PACKED = {
    'gzip with padding': Buffer.concat([
      gzipSync(A),
      Buffer.alloc(70_000),
      gzipSync('c,3\n'),
      Buffer.alloc(9),
    ]),
    zstd: Buffer.from('KLUv/SANaQAAaWQsbgphLDEKYiwyCii1L/0gBCEAAGMsMwo=', 'base64'),
    xz: Buffer.from(
      '/Td6WFoAAATm1rRGAgAhARYAAAB0L+WjAQAMaWQsbgphLDEKYiwyCgAAAAAQhtoeBRdKaAABJQ1xGcS2H7bzfQEAAAAABFla/Td6WFoAAATm1rRGAgAhARYAAAB0L+WjAQADYywzCgBMhSVnRyRS2AABHARvLJzBH7bzfQEAAAAABFla',
      'base64',
    ),
    zip: zipOf({ '../../escape.csv': A, '__MACOSX/._a': 'junk', 'b.csv': B }),
    tar,
    'tar.gz': gzipSync(tar),
  };

  test.each(Object.keys(PACKED))('%s is read whole, and nothing is written', async (kind) => {
    const own = new Sandbox({ 'deep/er/file': PACKED[kind] });
    expect((await readAll(own.path('deep/er/file'), { splits: 2 })).rows).toEqual(ROWS);
    expect(Object.keys(own.contents('.'))).toEqual(['deep/er/file']);
  });

  test.each([
    ['gzip with padding', 20],
    ['zstd', 6],
    ['xz', 9],
    ['zip', 9],
    ['tar', tar.length - 520],
    ['tar.gz', 9],
  ])('%s that is cut short is refused', (kind, lost) =>
    expect(read({ file: PACKED[kind].subarray(0, -lost) })).rejects.toThrow(
      /truncated or damaged|cut short/,
    ),
  );

  test('zstd of many blocks and skipped frames is read whole', async () => {
    const rows = Array.from({ length: 60_000 }, (_, i) => [`key${i}`, `${i}`]);
    const text = Buffer.from(`id,n\n${rows.join('\n')}\n`);
    const skipped = Buffer.alloc(400_008);
    skipped.writeUInt32LE(0x184d2a50);
    skipped.writeUInt32LE(400_000, 4);
    const parts = [skipped, Buffer.from('28b52ffd0038', 'hex')];
    for (let at = 0; at < text.length; at += 131072) {
      const block = text.subarray(at, at + 131072);
      const header = Buffer.alloc(3);
      header.writeUIntLE(block.length * 8 + Number(at + 131072 >= text.length), 0, 3);
      parts.push(header, block);
    }
    box.write('blocks', Buffer.concat([...parts, skipped]));
    expect((await readAll(box.path('blocks'), { splits: 2 })).rows).toEqual(rows);
  });

  test("zstd's checksum is checked", async () => {
    const zst = Buffer.from('KLUv/QRYaQAAaWQsbgphLDEKYiwyCocfq98=', 'base64');
    expect((await read({ zst })).rows).toEqual(ROWS.slice(0, 2));
    zst[zst.indexOf('b,2') + 2] ^= 1;
    await expect(read({ zst })).rejects.toThrow('zst cannot be unpacked: its zstd data is damaged');
  });

  test("a zip member's checksum is checked", () => {
    const zip = Buffer.from(PACKED.zip);
    zip[zip.indexOf('PK\x01\x02') + 16] ^= 1;
    return expect(read({ zip })).rejects.toThrow('damaged zip');
  });

  test.each([
    ['too few members', (zip) => zip.writeUInt16LE(1, zip.length - 12)],
    ['a name turned hidden', (zip) => zip.write('_', zip.lastIndexOf('b.csv'))],
  ])('a zip archive that lists %s is refused', (_, damage) => {
    const zip = Buffer.from(PACKED.zip);
    damage(zip);
    return expect(read({ zip })).rejects.toThrow('damaged zip');
  });

  test('a mutated file gives rows or a clear error', () => {
    const texts = [
      'id,v\n1,"a ""b"",\nc"\n2,\\N\n',
      '{"id": 1, "a": {"b": [1, "x"]}}\n{"id": 2}\n',
      'a\x011\nb\x012\n',
    ];
    const originals = [
      ...texts.map((text) => Buffer.from(text)),
      PACKED.zstd,
      PACKED.xz,
      PACKED.zip,
      PACKED['tar.gz'],
    ];
    const edit = fc.tuple(
      fc.nat(),
      fc.oneof(fc.constantFrom(0, 9, 10, 13, 34, 44, 92, 255), fc.nat(255)),
    );
    const property = fc.asyncProperty(
      fc.constantFrom(...originals),
      fc.array(edit, { maxLength: 4 }),
      async (original, edits) => {
        const bytes = Buffer.from(original);
        for (const [place, byte] of edits) bytes[place % bytes.length] = byte;
        box.write('mutant', bytes);
        await readAll(box.path('mutant'), { splits: 2 }).catch((error) =>
          expect(error).toBeInstanceOf(BloomstreamError),
        );
      },
    );
    return fc.assert(property, { seed: 21, numRuns: 400 });
  });
});
