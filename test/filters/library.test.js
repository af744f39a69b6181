import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FORMAT_NAMES } from '../../src/sets/formats/format';
import * as library from '../../src';
import { range } from '../support/data';
import { ROOT, Sandbox } from '../support/sandbox';

const { BloomFilter, FilterSet, loadFilter, loadFilters, saveFilter, saveFilters } = library;
const KEYS = range(300, (i) => `clé ${i}`);

function filled(options = {}, keys = KEYS) {
  const filter = BloomFilter.create({ capacity: KEYS.length, ...options });
  keys.forEach((key) => filter.add(key));
  return filter;
}

test('the library exports just what is documented', () => {
  const page = readFileSync(join(ROOT, 'docs/reference/library.md'), 'utf8');
  expect(Object.keys(library).filter((name) => !page.includes(name))).toEqual([]);
});

test('a key matches whatever pads it and however its accents are composed', () => {
  const filter = filled();
  expect(filter.mightContain('\u00a0cle\u0301 7 \t')).toBe(true);
  expect(filter.mightContain(Buffer.from('clé 7'))).toBe(true);
  expect(filter.mightContain(Buffer.from('cle\u0301 7'))).toBe(false);
});

test('integer keys are one key however they are written, and nothing else is one', () => {
  const filter = filled({ keyType: 'long' }, [42, -(2n ** 63n)]);
  expect([42n, '+42', '042', '-9223372036854775808'].every((key) => filter.mightContain(key))).toBe(
    true,
  );
  expect(filter.mightContain('forty-two')).toBe(false);
  expect(() => filter.add(2n ** 63n)).toThrow('not a 64-bit integer');
});

test('a merge is the filter of both sets of keys, or else names what differs', () => {
  const union = filled({}, KEYS.slice(0, 100));
  union.merge(filled({}, KEYS.slice(100)));
  expect([union.n, ...union.bits]).toEqual([300, ...filled().bits]);
  expect(() => union.merge(filled({ capacity: 999 }))).toThrow(/m differs \(\d+ and \d+\)/);
  expect(() => union.merge(filled({ format: 'guava' }))).toThrow('format differs');
  expect(() => union.merge(filled({ keyType: 'int' }, []))).toThrow('key type differs');
});

test('a wrong argument gets the error of the library, and changes nothing', () => {
  const box = new Sandbox({ 'taken/file': 'x' });
  const [filter, growing] = [filled({ keyType: 'long' }, [1]), library.GrowingFilter.create()];
  const set = new FilterSet([['a', filter]]);
  const calls = [
    ...[undefined, null, {}, [1], new Uint16Array(1), 2 ** 53].flatMap((key) => [
      () => filter.add(key),
      () => filter.mightContain(key),
      () => set.lookup(key),
      () => growing.addManyIfAbsent(['x', key]),
    ]),
    ...[
      undefined,
      5,
      'ab',
      [filter],
      [['a', []]],
      [
        ['a', filter],
        ['a', filter],
      ],
    ].map((entries) => () => new FilterSet(entries)),
    ...[BloomFilter, FilterSet, library.GrowingFilter, library.RibbonSet].flatMap((kind) =>
      ['text', undefined, new Uint8Array(0)].map((bytes) => () => kind.fromBytes(bytes)),
    ),
    () => BloomFilter.create(),
    () => new BloomFilter({ capacity: 9 }),
    () => filter.addMany('123'),
    () => filter.merge(set),
    () => set.merge(filter),
    () => loadFilters(),
    () => loadFilters(box.path('taken/file'), { format: 'none' }),
    () => saveFilter(box.path('new'), set),
    () => saveFilters(box.path('new'), filter),
    () => saveFilters(box.path('taken'), set),
    () => library.classicSize(-1, 0.1),
  ];
  for (const call of calls) expect(call).toThrow(library.BloomstreamError);
  expect([filter.n, growing.n, box.list()]).toEqual([1, 0, ['taken']]);
});

test('saving one filter into a stored set is refused, and the set still opens', () => {
  const box = new Sandbox();
  saveFilters(box.path('set'), new FilterSet([['a', filled({ format: 'guava' })]]));
  for (const name of ['filters/a.guava', 'filters.json'])
    expect(() => saveFilter(box.path(`set/${name}`), filled())).toThrow('part of a set');
  expect(loadFilters(box.path('set')).lookup(KEYS[0])).toEqual(['a']);
});

test.each([
  ['PAR1' + '\0'.repeat(24) + 'PAR1', /is a Parquet table, not a filter/],
  ['\x1f\x8b\x08\0', /is compressed/],
  ['id,name\n1,x\n', /is text of an unknown kind/],
  ['{"name": "x"}', /is text of an unknown kind/],
  ['\x89PNG\r\n\x1a\n\0\0\0', /is of an unknown kind[^;]*$/],
  ['\x01\x07\0\0\0\x09abc', /is damaged or cut short, if it is the guava filter/],
])('the file %j is called what it is', (content, message) => {
  const box = new Sandbox({ file: Buffer.from(content, 'latin1') });
  expect(() => loadFilters(box.path('file'))).toThrow(message);
});

test.each(['guava', 'spark', 'spark-v1'])('a small %s filter tells its true rate', (format) => {
  const strangers = range(400_000, (i) => `other${i}`);
  for (const capacity of [2, 5, 20]) {
    const filter = filled({ format, capacity, fpp: 1e-7 }, KEYS.slice(0, capacity));
    const measured = filter.mightContainMany(strangers).filter(Boolean).length / strangers.length;
    expect(Math.abs(Math.log2(filter.stats().fpr / measured))).toBeLessThan(1);
  }
});

describe.each(FORMAT_NAMES)('a %s filter', (format) => {
  test('comes back whole from its file, which tells its format', () => {
    const path = new Sandbox().path('filter');
    const filter = filled({ format });
    saveFilter(path, filter);
    const loaded = loadFilter(path);
    expect([loaded.format, loaded.m, loaded.k, ...loaded.bits]).toEqual([
      format,
      filter.m,
      filter.k,
      ...filter.bits,
    ]);
    expect(Math.abs(loaded.stats().estimatedKeys - KEYS.length)).toBeLessThan(15);
  });

  test('is refused wherever its file is cut', () => {
    const path = new Sandbox().path('filter');
    saveFilter(path, filled({ format, capacity: 20 }));
    const bytes = readFileSync(path);
    // The last byte of a text file is only its line end.
    for (let length = 0; length < bytes.length - 1; length++) {
      writeFileSync(path, bytes.subarray(0, length));
      expect(() => loadFilter(path)).toThrow(library.BloomstreamError);
    }
  });
});

describe.each(['classic', 'spark'])('a folder of %s filters', (format) => {
  const save = (options = {}) => {
    const box = new Sandbox();
    const make = (keys) => filled({ format, capacity: 20, ...options }, keys);
    saveFilters(
      box.path('set'),
      new FilterSet([
        ['a', make(['x'])],
        ['A', make(['y'])],
        ['../b', make(['x'])],
      ]),
    );
    return box;
  };

  test('keeps classes apart, and inside the folder', () => {
    const box = save();
    const set = loadFilters(box.path('set'));
    expect([set.lookup('x'), set.lookup('y'), set.lookup('z')]).toEqual([['../b', 'a'], ['A'], []]);
    expect(box.list()).toEqual(['set']);
    const names = Object.keys(box.contents('set')).map((name) => name.toLowerCase());
    expect(new Set(names).size).toBe(names.length);
  });

  test('is refused, or else unchanged, whichever byte is altered', () => {
    const box = save();
    const describeSet = (set) =>
      JSON.stringify(set.classes.map((name) => [name, set.filter(name)]));
    const whole = describeSet(loadFilters(box.path('set')));
    for (const [name, text] of Object.entries(box.contents('set'))) {
      for (let at = 0; at < text.length; at += 3) {
        const bytes = Buffer.from(text, 'latin1');
        bytes[at] ^= 1;
        box.write(`set/${name}`, bytes);
        let outcome;
        try {
          outcome = describeSet(loadFilters(box.path('set')));
        } catch (error) {
          outcome = error instanceof library.BloomstreamError ? whole : error.stack;
        }
        expect(outcome).toBe(whole);
      }
      box.write(`set/${name}`, Buffer.from(text, 'latin1'));
    }
  });
});

test('a set that lacks a class or a piece, or has one twice, is refused', () => {
  const box = new Sandbox();
  saveFilters(
    box.path('set'),
    new FilterSet([
      ['big', filled({ capacity: 500_000 })],
      ['small', filled()],
    ]),
  );
  const lines = box.read('set/filters.tsv').split(/(?<=\n)/);
  expect(lines).toHaveLength(4);
  const load = (some) => (box.write('some', some.join('')), () => loadFilters(box.path('some')));
  expect(load(lines.toReversed())).not.toThrow();
  expect(load(lines.slice(0, 3))).toThrow('1 filters of a set of 2');
  expect(load(lines.slice(1))).toThrow('2 of the 3 pieces');
  expect(load([...lines, lines[0]])).toThrow('twice');
  expect(load(lines.map((line) => line.replace('bloomstream/1', 'bloomstream/9')))).toThrow(
    'upgrade',
  );
});

describe('what was stored with each format version', () => {
  const stored = join(ROOT, 'test/fixtures/stored');
  const folders = readdirSync(stored).flatMap((version) =>
    readdirSync(join(stored, version)).map((name) => `${version}/${name}`),
  );
  const rows = readFileSync(join(ROOT, 'test/fixtures/stored-keys.tsv'), 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split('\t'));

  test.each(folders)('%s still opens, whole', (folder) => {
    const set = loadFilters(join(stored, folder));
    expect(rows.map(([key]) => set.lookup(key))).toEqual(rows.map(([, kind]) => [kind]));
    const held = set.keys ?? set.classes.reduce((total, name) => total + set.filter(name).n, 0);
    expect(held).toBe(rows.length);
  });

  test('a ribbon shard of several pages, with blocks of two widths, still opens', () => {
    const found = loadFilters(join(ROOT, 'test/fixtures/ribbon-pages')).lookupMany(
      range(400_000, (i) => `k${i}`),
    );
    const members = [...found.entries()].filter(([, classes]) => classes.length > 0);
    expect(members).toHaveLength(3125);
    expect(members.filter(([i, classes]) => `${classes}` !== `${i % 3}`)).toEqual([]);
  });

  test.each(readdirSync(join(stored, 'v2')))('v2/%s still ignores case', (name) => {
    const set = loadFilters(join(stored, 'v2', name));
    expect(rows.map(([key]) => set.lookup(key.toUpperCase()))).toEqual(
      rows.map(([, kind]) => [kind]),
    );
  });
});
