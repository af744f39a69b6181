/** Both modes of `dedupe` against a plain Set. At this p, the streaming mode drops no new row either. */
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { EntrySorter } from '../../src/filters/shuffle/entries';
import { Kernel } from '../../src/wasm/memory';
import { random, range } from '../support/data';
import { awkwardLines, events, joined, parted } from '../support/repeats';
import { CLI, Sandbox } from '../support/sandbox';

const STREAMING = '-p 1e-15';
const MODES = [STREAMING, '--exact', '--exact --mappers 7 --reducers 3'];
const HEADER = 'id,kind,note';
const csv = (rows) => joined([HEADER, ...rows.map(({ line }) => line)]);
const jsonl = (rows) => joined(rows.map((row) => JSON.stringify(row)));
const passed = async (box, ...words) => (await box.ok('dedupe', ...words)).stdout;

describe.each(MODES)('%s', (mode) => {
  test.concurrent("a day's output folder is a table, and counts as seen the next day", async () => {
    const rows = events(4000, 9);
    const box = new Sandbox({ 'mon.csv': csv(rows.slice(0, 2000)), 'all.csv': csv(rows) });
    await box.ok('dedupe mon.csv --key id -o mon', mode);
    const firstOf = (some) => parted(some, ({ id }) => id).first;
    const monday = firstOf(rows.slice(0, 2000));
    expect(await passed(box, 'mon --key id', mode)).toBe(csv(monday));
    expect(await passed(box, 'all.csv --key id --exact --against mon')).toBe(
      csv(firstOf(rows).slice(monday.length)),
    );
  });

  test.concurrent(
    "that folder's whole records count too, however late a line break comes",
    async () => {
      const [plain, old, fresh] = [range(60_000, (i) => `${i},a,b`), '7,a,"x\ny"', '8,a,"x\ny"'];
      const box = new Sandbox({
        'mon.csv': joined([HEADER, ...plain, old]),
        'tue/1.csv': joined([HEADER, plain[5], old, fresh]),
      });
      await box.ok('dedupe mon.csv -o mon', mode);
      expect(await passed(box, 'tue --exact --against mon')).toBe(joined([HEADER, fresh]));
    },
  );

  test.concurrent('lines pass byte for byte, from files of any packing', async () => {
    const lines = awkwardLines(30_000, 1);
    const bytes = (some) => Buffer.from(joined(some), 'latin1');
    const box = new Sandbox({
      'in/1': bytes(lines.slice(0, 20_000)),
      'in/2': gzipSync(bytes(lines.slice(20_000))),
    });
    await box.shell(
      `node '${CLI}' dedupe in ${mode} > first; node '${CLI}' dedupe in ${mode} --repeats > repeats`,
    );
    for (const [name, expected] of Object.entries(parted(lines)))
      expect(readFileSync(box.path(name), 'latin1') === joined(expected)).toBe(true);
  });

  test.concurrent.each([
    ['--key id', ({ id }) => id],
    ['--key id,kind', ({ id, kind, line }) => (kind ? JSON.stringify([id, kind]) : line)],
  ])('%s keeps the first record of each key as it was written', async (flags, keyOf) => {
    const rows = events(20_000, 2);
    const box = new Sandbox({ 'in.csv': csv(rows) });
    const { first, repeats } = parted(rows, keyOf);
    expect(await passed(box, 'in.csv', flags, mode)).toBe(csv(first));
    expect(await passed(box, 'in.csv --repeats', flags, mode)).toBe(csv(repeats));
  });

  test.concurrent.each(['\n', '\r\n'])(
    'without a key, records of CSV stay whole (%j)',
    async (end) => {
      const records = [
        HEADER,
        ...events(9000, 3, 20).map(({ line }) => line),
        '1,1,"a\rb"',
        '1,1,"a\nb"',
      ];
      const text = (some) => some.map((record) => record + end).join('');
      const box = new Sandbox({ 'in.csv': text(records) });
      expect(await passed(box, 'in.csv', mode)).toBe(text(parted(records).first));
    },
  );

  test.concurrent('a quote that a line of other text leaves open is named', async () => {
    const text = joined([...range(2000, (i) => `${i},x`), '1,"dear', 'Ann"', '2,"bye', 'Ann"']);
    const box = new Sandbox({ text, inches: '5" disk\n{"a":"\\","}\n' });
    expect((await box.ok('dedupe text', mode)).stderr).toContain('pass --key or --quotes');
    expect(await passed(box, 'text --quotes', mode)).toBe(text);
    expect((await box.ok('dedupe inches', mode)).stderr).not.toContain('warning');
  });

  test.concurrent.each([
    ['in.csv', '1,"a \\" x\nsame\nb"\n'],
    ['in.txt', '1, "a\nsame\nb"\n'],
    ['in.txt', '[1],"a\nsame\nb"\n'],
    ['in.txt', '5" x,"a\nsame\nb"\n'],
  ])('a late record in %s that cannot be kept whole is named: %j', async (name, record) => {
    const box = new Sandbox({ [name]: joined(['id,t', ...range(2000, (i) => `${i},x`)]) + record });
    expect((await box.ok('dedupe', name, mode)).stderr).toContain('leave a quote open');
  });

  test.concurrent.each([
    ['in.csv', 'id,n,m', (id, n) => `${id},${n},x`, ['', '  ', ',', '# note', 'id,n,m']],
    ['in.jsonl', '{"id":"first"}', (id, n) => JSON.stringify({ id, n }), ['', '  ', '# note']],
  ])('lines of %s that are no rows shift no row', async (name, top, lineOf, others) => {
    const { below, pick } = random(5);
    const rows = range(6000, (n) => ({ id: `k${below(2000)}`, n }));
    const line = ({ id, n }) => lineOf(id, n);
    const lines = rows.flatMap((row, i) =>
      i > 1500 && below(20) === 0 ? [pick(others), line(row)] : line(row),
    );
    const box = new Sandbox({ [name]: joined([top, ...lines]) });
    expect(await passed(box, name, '--key id --comment #', mode)).toBe(
      joined([top, ...parted(rows, ({ id }) => id).first.map(line)]),
    );
  });

  test.concurrent('Parquet keeps its types, and its numbers meet by value', async () => {
    const rows = [
      { at: 1.5, code: '007', tags: ['a'] },
      { at: 2, code: null, tags: [] },
      { at: 1.5, code: 'x', tags: ['b'] },
      { at: 2, code: null, tags: [] },
    ];
    const box = new Sandbox({ 'in.jsonl': jsonl(rows) });
    await box.ok('convert in.jsonl in.parquet');
    await box.ok('dedupe in.parquet --key at --file out.parquet', mode);
    expect((await box.ok('convert out.parquet --to jsonl')).stdout).toBe(jsonl(rows.slice(0, 2)));
    expect(await passed(box, 'in.parquet --to jsonl', mode)).toBe(jsonl(rows.slice(0, 3)));
    expect(await passed(box, '--key at', mode, { input: '{"at":1.50}\n{"at":15e-1}\n' })).toBe(
      '{"at":1.50}\n',
    );
  });

  test.concurrent("a folder's name is part of its rows", async () => {
    const box = new Sandbox({
      'csv/day=1/a.csv': 'id,v\n1,"a,b"\n1,"a,b"\n',
      'csv/day=2/a.csv': 'id,v\n1,"a,b"\n2,\n',
      'json/day=1/a.jsonl': '{"id": 1}\n{"id": 1}\n',
      'json/day=2/a.jsonl': '{"id": 1}\n',
    });
    expect(await passed(box, 'csv', mode)).toBe('id,v,day\n1,"a,b",1\n1,"a,b",2\n2,,2\n');
    expect(await passed(box, 'csv --key id', mode)).toBe('id,v,day\n1,"a,b",1\n2,,2\n');
    expect(await passed(box, 'json', mode)).toBe('{"id": 1}\n{"id": 1}\n');
    expect(await passed(box, 'json --key id,day', mode)).toBe('{"id": 1}\n{"id": 1}\n');
  });

  test.concurrent(
    'the result goes to a folder, with its figures, even if it is empty',
    async () => {
      const box = new Sandbox({ 'in.csv': 'id,"a,b"\n1,x\n2,x\n', empty: '' });
      expect(await box.json('dedupe in.csv --key a,b -o out --to jsonl', mode)).toMatchObject({
        rows: 1,
        repeats: 1,
        rejected: 0,
      });
      expect(box.read('out/result.jsonl')).toBe('{"id":"1","a,b":"x"}\n');
      expect(await box.json('dedupe empty -o none', mode)).toEqual({
        rows: 0,
        repeats: 0,
        rejected: 0,
        file: 'none/rows.txt',
      });
    },
  );

  test.concurrent('--strict stops at a row without a key', async () => {
    const box = new Sandbox({ 'in.csv': 'id,n\n1,a\n,b\n' });
    expect(await box.refused(1, 'dedupe in.csv --key id --strict', mode)).toContain(
      'line 3: the key is missing',
    );
  });
});

describe('--exact', () => {
  test.concurrent('--against takes keys from tables of any form', async () => {
    const { below } = random(4);
    const ids = (count) => range(count, () => ({ id: `k${below(3000)}` }));
    const [today, list, json] = [ids(4000), ids(500), ids(500)];
    const box = new Sandbox({
      'today.jsonl': jsonl(today),
      'list.txt': joined(list.map(({ id }) => id)),
      'old.jsonl': jsonl([...json, { other: 1 }]),
      empty: '',
    });
    await box.ok('convert old.jsonl old.parquet');
    const flags = '--exact --key id --against list.txt --against old.parquet --against empty';
    const { stdout, stderr } = await box.ok('dedupe today.jsonl', flags);
    expect(stdout).toBe(jsonl(parted(today, ({ id }) => id, [...list, ...json]).first));
    expect(stderr).toContain('passed over 1 row without a usable key');
  });

  test.concurrent('--against compares whole rows only where they are written alike', async () => {
    const box = new Sandbox({ 'new.csv': 'id,n\n1,2\n3,4\n', 'old.csv': 'id,n\n1,2\n' });
    await box.ok('convert old.csv old.parquet');
    const others = {
      'old.jsonl': '{"id":1,"n":2}\n',
      'swapped.csv': 'n,id\n2,1\n',
      'crlf.csv': 'id,n\r\n1,2\r\n',
    };
    for (const [name, text] of Object.entries(others)) {
      box.write(name, text);
      expect(await box.refused(1, 'dedupe new.csv --exact --against', name)).toContain(
        'pass --key',
      );
    }
    expect(await passed(box, 'new.csv --exact --against old.csv')).toBe('id,n\n3,4\n');
    expect(await box.refused(1, 'dedupe new.csv --exact --against old.parquet')).toContain(
      'pass --key',
    );
  });

  test('one key may fill most of a split of several windows', async () => {
    const lines = range(4_400_000, (i) => (i % 1000 ? 'x' : i % 4_300_000));
    const box = new Sandbox({ in: joined(lines) });
    expect(await passed(box, 'in --exact --mappers 1')).toBe(joined(parted(lines).first));
  });

  test('a partition that is cut up on disk still loses all but the least place of each hash', () => {
    const { below } = random(6);
    const entries = range(150_000, (i) => ({ key: below(60_000), place: (i * 7919) % 150_001 }));
    const lost = [];
    const sorter = new EntrySorter(new Kernel(EntrySorter.footprint(1000)), 1000, (places) =>
      places.forEach((word, i) => i % 2 === 0 && lost.push(word)),
    );
    const fills = range(150, (page) => (target) => {
      const words = entries
        .slice(1000 * page, 1000 * page + 1000)
        .flatMap(({ key, place }) => [key, Math.imul(key, 0x9e3779b1), 0, 0, place, 0]);
      target.set(new Uint8Array(new Uint32Array(words).buffer));
      return 1000;
    });
    expect([...sorter.runs(fills)].length).toBeGreaterThan(16);
    const { repeats } = parted(
      entries.toSorted((a, b) => a.place - b.place),
      ({ key }) => key,
    );
    expect(lost.sort((a, b) => a - b)).toEqual(repeats.map(({ place }) => place));
  });

  test('rows stay out of the shuffle', async () => {
    const box = new Sandbox({ in: joined(range(3000, (i) => `${i}`.padEnd(2000, '.'))) });
    await box.ok('dedupe in --exact --metrics m.json -o out');
    const [first, second] = JSON.parse(box.read('m.json')).steps;
    expect(first.shuffledBytes + second.shuffledBytes).toBeLessThan(40 * 3000);
  });

  test.each([
    ['--exact --state seen', '--against'],
    ['--exact -p 0.1', 'drops no new row'],
    ['--against old', 'needs --exact'],
    ['--exact --against -', 'only once'],
    ['--engine hadoop', 'needs --exact'],
  ])('%s is refused', async (flags, advice) => {
    expect(await new Sandbox().refused(2, 'dedupe', flags)).toContain(advice);
  });
});
