import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { loadFilter, loadFilters, loadRibbon, RibbonSet, saveFilters } from '../../src';
import { commit } from '../../src/files/commit';
import { LocalFiles } from '../../src/files/local';
import { random, range, table } from '../support/data';
import { readRibbon } from '../support/ribbon-reader';
import { parseRows, ROOT, Sandbox } from '../support/sandbox';

const box = new Sandbox();
const STRANGERS = range(20_000, (i) => `stranger ${i}`);
const answers = (folder, keys) => loadFilters(box.path(folder)).lookupMany(keys);
const keyed = (classesOf) =>
  table([
    ['key', 'kind'],
    ...[...classesOf].flatMap(([key, classes]) => classes.map((name) => [key, name])),
  ]);
const numbered = (count, classOf, from = 0) =>
  new Map(range(count, (i) => [`k${from + i}`, [classOf(i)]]));
const copy = (from, to) => {
  rmSync(box.path(to), { recursive: true, force: true });
  cpSync(box.path(from), box.path(to), { recursive: true });
};

async function build(folder, classesOf, flags) {
  box.write(`${folder}.tsv`, keyed(classesOf));
  await box.ok(`build ${folder}.tsv --class kind -o ${folder} --overwrite ${flags}`);
}

function update(folder, changes, removals = [], flags = '') {
  box.write(`${folder}-new.tsv`, keyed(changes));
  box.write(`${folder}-gone.tsv`, table([['key'], ...removals.map((key) => [key])]));
  return box.json(
    `update ${folder} ${folder}-new.tsv --class kind --key key --remove ${folder}-gone.tsv ${flags}`,
  );
}

describe('a ribbon set', () => {
  test.each([
    ['open', '-p 0.02', 1],
    ['tight', '-p 1e-12', 2],
    ['closed', '--closed', 3],
  ])('%s follows a plain map through updates and removals', async (folder, flag, seed) => {
    const { below } = random(seed);
    const model = numbered(6000, (i) => `c${i % 4}`);
    await build(folder, model, `--format ribbon ${flag}`);
    const strangers = answers(folder, STRANGERS);
    for (let round = 0; round < 5; round++) {
      const anyKey = () => `k${below(9000)}`;
      const anyClasses = () =>
        [...new Set(range(1 + (below(5) >> 2) * 2, () => `c${below(4 + round)}`))].sort();
      const changes = new Map(range(round === 3 ? 1 : 1500, () => [anyKey(), anyClasses()]));
      const removals = [...new Set(range(700, anyKey))];
      const before = new Map(model);
      for (const key of removals) model.set(key, []);
      for (const [key, classes] of changes) model.set(key, classes);
      const result = await update(folder, changes, removals, `--reducers ${1 + round}`);
      expect(answers(folder, [...model.keys()])).toEqual([...model.values()]);
      if (folder !== 'tight') continue;
      const count = (holds) =>
        [...model].filter(([key, now]) => holds(before.get(key) ?? [], now)).length;
      expect(result).toMatchObject({
        added: count((was, now) => was.length === 0 && now.length > 0),
        changed: count((was, now) => was.length > 0 && now.length > 0 && `${was}` !== `${now}`),
        removed: count((was, now) => was.length > 0 && now.length === 0),
        keys: count((_, now) => now.length > 0),
        misjudged: 0,
        patch: { updates: round + 1 },
      });
    }
    const some = [...model.keys()].slice(-1500);
    expect(some.map(readRibbon(box.path(folder)).lookup)).toEqual(
      some.map((key) => model.get(key)),
    );
    expect(answers(folder, STRANGERS)).toEqual(strangers);
    expect(box.list(folder).filter((name) => /^patch-|^\./.test(name))).toHaveLength(2);
  });

  test('removing its false positives corrects them, and the summary owns up to them', async () => {
    await build(
      'loose',
      numbered(3000, () => 'x'),
      '--format ribbon -p 0.05',
    );
    const passing = answers('loose', STRANGERS).flat().length;
    const { removed, absent, misjudged, patch } = await update('loose', new Map(), STRANGERS);
    expect([removed, absent, patch.keys]).toEqual([passing, STRANGERS.length - passing, passing]);
    expect(misjudged / passing).toBeGreaterThan(0.85);
    expect(answers('loose', STRANGERS).flat()).toEqual([]);
  });

  test('every command and the library see a change, and undoing it empties the patch', async () => {
    const model = numbered(2000, (i) => 'ab'[i % 2]);
    await build('seen', model, '--format ribbon -p 1e-9');
    const base = box.read('seen/shards.ribbon');
    const result = await update(
      'seen',
      new Map([
        ['k0', ['z']],
        ['new', ['a']],
      ]),
      ['k1', 'k0'],
    );
    expect(result).toMatchObject({
      added: 1,
      changed: 1,
      removed: 1,
      newClasses: ['z'],
      keys: 2000,
    });
    const [keys, right] = [
      ['k0', 'k1', 'k2', 'new'],
      [['z'], [], ['a'], ['a']],
    ];
    expect(await box.rows('lookup seen/shards.ribbon', keys)).toEqual(
      keys.map((key, i) => [key, `${right[i]}`]),
    );
    box.write('asked.tsv', keyed(keys.map((key, i) => [key, [right[i][0] ?? 'b']])));
    expect(await box.rows('filter seen asked.tsv --invert')).toEqual([
      ['key', 'kind'],
      ['k1', 'b'],
    ]);
    expect(await box.refused(1, 'test asked.tsv --class kind --filters seen -o x')).toContain(
      'class "b" has 1 false negative',
    );
    const { patch, filters } = await box.json('inspect seen');
    expect([patch.keys, patch.rebuild, filters.map(({ n }) => n)]).toEqual([
      3,
      false,
      [1000, 999, 1],
    ]);

    const set = loadRibbon(box.path('seen'));
    expect(RibbonSet.fromBytes(set.toBytes()).lookupMany(keys)).toEqual(right);
    saveFilters(box.path('saved'), set);
    await update('saved', new Map([['k2', ['b']]]));
    expect(answers('saved', keys)).toEqual(right.with(2, ['b']));

    const undone = await update('seen', new Map([...model].slice(0, 2)), ['new']);
    expect(undone.patch).toMatchObject({ keys: 0, bytes: 0 });
    expect(answers('seen', keys)).toEqual([['a'], ['b'], ['a'], []]);
    expect(box.read('seen/shards.ribbon')).toBe(base);
    await build('seen', model, '--format ribbon');
  });

  test('a patch is halved where it must be, is the same for any tasks, and says when it has outgrown the base', async () => {
    await build(
      'grown',
      numbered(100, () => 'a'),
      '--format ribbon',
    );
    const names = range(70_000, (i) => `c${String(i).padStart(5, '0')}`);
    const { shardOf } = readRibbon(box.path('grown'));
    const crowded = range(2000, (i) => `b${i}`)
      .filter((key) => shardOf(key) === 'aa')
      .slice(0, 2);
    const changes = new Map([
      ...numbered(60_000, (i) => names[i], 50),
      ...crowded.map((key, i) => [key, names.slice(i)]),
    ]);
    copy('grown', 'grown-too');
    const { patch } = await update('grown', changes);
    await update('grown-too', changes, [], '--mappers 3 --reducers 5');
    expect(box.contents('grown-too')).toEqual(box.contents('grown'));
    expect(JSON.parse(box.read('grown/ribbon.json')).patch.shards.length).toBeGreaterThan(128);
    expect(patch.rebuild).toBe(true);
    await update('grown', new Map([['k0', ['b']]]));
    expect(answers('grown', ['k0', 'k1', ...changes.keys()]).join(' ')).toBe(
      ['b', 'a', ...changes.values()].join(' '),
    );
  });

  test('takes keys by its own rules, and keeps the rows that it rejects', async () => {
    box.write('hosts.txt', 'Ads.example\nb.example\n');
    await box.ok('build hosts.txt --lines --ignore-case --format ribbon -o hosts');
    box.write('more.txt', 'C, D\n');
    await box.ok('update hosts more.txt --remove -', { input: 'ADS.example\n' });
    expect(answers('hosts', ['ads.example', 'b.example', 'c, d'])).toEqual([[], ['all'], ['all']]);

    box.write('ids.csv', 'id,name\n1,a\n2,b\n');
    await box.ok('build ids.csv --single --key-type long --format ribbon -o ids');
    box.write('more.csv', 'id,name\n03,c\n4,d\nfive,e\n');
    box.write('gone.jsonl', '{"why":"x","user":2}\n');
    const result = await box.json('update ids more.csv --remove gone.jsonl --remove-key user');
    expect(result).toMatchObject({ added: 2, removed: 1, rejected: 1 });
    expect(answers('ids', [1, 2, 3]).join(' ')).toBe('all  all');
    expect(box.read('ids/rejected-changes.tsv')).toContain('five');
  });

  test("reads the table of removals on its own, whatever INPUT's dialect", async () => {
    await build(
      'apart',
      numbered(3, () => 'a'),
      '--format ribbon',
    );
    box.write('semi.csv', 'name;c\nzed;a\n');
    await box.ok('update apart semi.csv --key 1 --class 2 --header --remove -', { input: 'k0\n' });
    const flags = '--delimiter semicolon --key name --class c --remove -';
    await box.ok('update apart semi.csv', flags, { input: 'why,name\nold,k1\n' });
    expect(answers('apart', ['k0', 'k1', 'k2', 'zed']).join(' ')).toBe('  a a');
    expect((await box.ok('update apart --remove -', { input: 'k9\n' })).stderr).toContain(
      'none of the keys',
    );

    box.write('commas.txt', 'x,y\nx\nv\n');
    await box.ok('build commas.txt --lines --format ribbon -o commas');
    await box.ok('update commas --no-header --remove -', { input: 'x,y\n' });
    box.write('pairs.txt', 'u,v\nw,z\n');
    await box.ok('update commas pairs.txt --remove - --remove-key k', { input: 'j,k\n1,v\n' });
    expect(answers('commas', ['x,y', 'x', 'u,v', 'w', 'v']).map(String)).toEqual([
      '',
      'all',
      'all',
      '',
      '',
    ]);
  });

  test.each(['ribbon', 'ribbon-closed'])(
    'of version 1 (%s) takes a patch, and then says version 2',
    async (name) => {
      cpSync(join(ROOT, 'test/fixtures/stored/v1', name), box.path(name), { recursive: true });
      const rows = parseRows(
        readFileSync(join(ROOT, 'test/fixtures/stored-keys.tsv'), 'utf8'),
      ).slice(1);
      await update(name, new Map([[rows[0][0], ['moved']]]), [rows[1][0]]);
      expect(
        answers(
          name,
          rows.map(([key]) => key),
        ),
      ).toEqual([['moved'], [], ...rows.slice(2).map(([, kind]) => [kind])]);
      expect(JSON.parse(box.read(`${name}/ribbon.json`)).version).toBe(2);
    },
  );

  test("that is only its reducer's output gets a catalog", async () => {
    box.write('parts.tsv', keyed(numbered(500, () => 'a')));
    await box.shell(
      'mkdir parts; "$D/mappers/build.js" --format ribbon --class kind < parts.tsv | sort | "$D/reducers/build.js" > parts/part-7',
      { env: { D: join(ROOT, 'dist') } },
    );
    await update('parts', new Map(), ['k1']);
    for (const path of ['parts', 'parts/part-7'])
      expect(answers(path, ['k0', 'k1'])).toEqual([['a'], []]);
    rmSync(box.path('parts/ribbon.json'));
    expect(await box.refused(1, 'lookup parts k1')).toContain('it has a patch, and no ribbon.json');
  });
});

describe('Bloom filters', () => {
  test.each(['classic', 'blocked', 'guava', 'spark', 'hadoop', 'mmh2'])(
    'in the %s format gain keys and classes as if built with them',
    async (format) => {
      const [first, more] = [
        numbered(300, (i) => 'ab'[i % 2]),
        numbered(300, (i) => 'bc'[i % 2], 300),
      ];
      const flags = `--format ${format} --capacity 400`;
      await Promise.all([
        build(format, first, flags),
        build(`${format}-whole`, new Map([...first, ...more]), flags),
      ]);
      box.write('more.tsv', keyed(more));
      const { added, ...result } = await box.json(`update ${format} more.tsv --class kind`);
      expect(result).toMatchObject({ rows: 300, removed: 0, newClasses: ['c'] });
      expect(added).toBeGreaterThan(280);
      const unmarked = (folder) => ({ ...box.contents(folder), '_bloomstream.json': '' });
      expect(unmarked(format)).toEqual(unmarked(`${format}-whole`));
    },
  );

  test("keep each class's file, whatever classes are added", async () => {
    await build(
      'named',
      numbered(2, (i) => ['US', 'us'][i]),
      '--format guava --capacity 100',
    );
    box.write('renamed.tsv', keyed(numbered(3, (i) => ['DE', 'us', 'Us'][i], 2)));
    await box.ok('update named renamed.tsv --class kind');
    expect(box.list('named/filters')).toEqual(
      ['DE', 'US', 'Us~3', 'us~2'].map((name) => `${name}.guava`),
    );
    expect(loadFilter(box.path('named/filters/us~2.guava')).mightContainMany(['k1', 'k3'])).toEqual(
      [true, true],
    );
  });

  test('warn when they are overfull', async () => {
    await build(
      'full',
      numbered(100, () => 'a'),
      '',
    );
    box.write('flood.tsv', keyed(numbered(1000, (i) => 'ab'[i % 2], 100)));
    const { stderr } = await box.ok('update full flood.tsv --class kind');
    expect(stderr.match(/class "\w" is overfull/g)).toEqual(['class "a" is overfull']);
  });
});

describe('a refused update changes nothing', () => {
  beforeAll(async () => {
    const model = numbered(50, (i) => 'ab'[i % 2]);
    await Promise.all([
      build('r', model, '--format ribbon'),
      build('b', model, ''),
      build('e', model, '--exact -p 0.3'),
    ]);
  });
  test.each([
    [2, 'update b --remove b.tsv', 'cannot drop a key'],
    [1, 'update e e.tsv --class kind', '--exact cannot take new keys'],
    [2, 'update r', 'needs INPUT'],
    [2, 'update r r.tsv -o x', 'changes in place'],
    [2, 'update r - --remove -', 'only one of the tables'],
    [2, 'update r r.tsv --class kind --key-type long', 'keys of type string'],
    [2, 'update r --remove r.tsv --key id', 'no column "id"'],
    [1, 'update r r.tsv', 'most of the input was rejected'],
    [1, 'update b/filters.tsv b.tsv', 'is a file'],
    [1, 'update no/such r.tsv', 'no such file or folder'],
  ])('exit %i: %s', async (code, line, reason) => {
    const before = [box.list(), ...['r', 'b', 'e'].map((folder) => box.contents(folder))];
    expect(await box.refused(code, line)).toContain(reason);
    expect([box.list(), ...['r', 'b', 'e'].map((folder) => box.contents(folder))]).toEqual(before);
  });
});

describe('an update is all or nothing', () => {
  const preload = `--require ${JSON.stringify(join(ROOT, 'test/support/faults.cjs'))}`;
  const changes = numbered(200, () => 'a', 100);
  const keys = range(300, (i) => `k${i}`);

  test.each([
    ['ribbon', 'kill'],
    ['ribbon', 'full'],
    ['guava --capacity 900', 'kill'],
  ])('%s, with the fault "%s" at each move', async (format, fault) => {
    await build(
      'start',
      numbered(150, () => 'b'),
      `-p 1e-9 --format ${format}`,
    );
    box.write('changes.tsv', keyed(changes));
    const line = 'update harmed changes.tsv --class kind';
    const [old, found] = [answers('start', keys), []];
    copy('start', 'harmed');
    // What each failure leaves stays there for the next run.
    for (let nth = 1, code; code !== 0; nth += format === 'ribbon' ? 1 : 2) {
      ({ code } = await box.run(line, {
        env: { NODE_OPTIONS: preload, FAULT: `${fault}:${nth}` },
      }));
      found.push(JSON.stringify(answers('harmed', keys)));
    }
    const updated = keys.map((key, i) => [
      ...(i >= 100 ? ['a'] : []),
      ...(i < (format === 'ribbon' ? 100 : 150) ? ['b'] : []),
    ]);
    expect([...new Set(found)]).toEqual([old, updated].map((each) => JSON.stringify(each)));
    expect(found.length).toBeGreaterThan(6);
    await box.ok(line);
    expect(Object.keys(box.contents('harmed')).filter((name) => /commit|\+/.test(name))).toEqual(
      [],
    );
    if (format !== 'ribbon')
      expect(loadFilter(box.path('harmed/filters/a.guava')).mightContain('k299')).toBe(true);
  });

  test('several at once take turns', async () => {
    await build(
      'shared',
      numbered(10, () => 'a'),
      '--format ribbon',
    );
    range(4, (i) => box.write(`own${i}.tsv`, keyed([[`k${i}`, [`c${i}`]]])));
    await Promise.all(range(4, (i) => box.ok(`update shared own${i}.tsv --class kind`)));
    expect(
      answers(
        'shared',
        range(5, (i) => `k${i}`),
      ).flat(),
    ).toEqual(['c0', 'c1', 'c2', 'c3', 'a']);
  });

  test('of two commits that no lock of this machine parts, the overtaken one changes nothing', async () => {
    box.write('raced/root', 'old');
    const attempt = (name, afterCheck) => {
      box.write(name, name);
      const isCurrent = async () => {
        const holds = box.read('raced/root') === 'old';
        if (holds) await afterCheck?.();
        return holds;
      };
      const change = {
        files: new Map([['root', box.path(name)]]),
        isCurrent,
        isObsolete: () => false,
      };
      return commit(new LocalFiles(), box.path('raced'), change, box.path('spare'));
    };
    await expect(attempt('slow', () => attempt('quick'))).rejects.toThrow('changed nothing');
    await expect(attempt('late')).rejects.toThrow('changed nothing');
    expect([box.list('raced'), box.read('raced/root')]).toEqual([['root'], 'quick']);
  });
});
