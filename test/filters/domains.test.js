import { readFileSync } from 'node:fs';
import { domainToASCII } from 'node:url';
import { BloomFilter, loadFilters, RemoteRibbon } from '../../src';
import { random, range, table } from '../support/data';
import { Sandbox } from '../support/sandbox';

const { below } = random(11);
const LABELS = ['ads', 'cdn', 'x-1', '_dmarc', 'bücher', '例え', '7'];
const anyName = (least) =>
  [
    ...range(least + below(4), () => LABELS[below(LABELS.length)]),
    ['example', 'test'][below(2)],
  ].join('.');
const respell = (name) =>
  [
    name,
    name.toUpperCase(),
    `${name}.`,
    `*.${name}`,
    `.${name}`,
    domainToASCII(name),
    name.normalize('NFD'),
  ][below(7)];

const listed = new Map(range(150, () => [anyName(2), 'abc'[below(3)]]));
const asked = range(1500, () => anyName(1));
const rightFor = (name) => {
  const labels = name.split('.');
  const match = labels.map((_, i) => labels.slice(i).join('.')).find((each) => listed.has(each));
  return match ? [listed.get(match)] : [];
};
const spelled = asked.map(respell);
const box = new Sandbox({
  'list.tsv': table([
    ['host', 'kind'],
    ...[...listed].map(([name, kind]) => [respell(name), kind]),
  ]),
  'visits.tsv': table([['host', 'n'], ...spelled.map((name, i) => [name, i])]),
});

test.each(['ribbon', 'classic', 'blocked'])(
  'in the %s format, the longest listed parent gives the class',
  async (format) => {
    await box.ok(
      `run list.tsv --key host --class kind --key-type domain -p 1e-9 --format ${format} -o ${format}`,
    );
    const right = asked.map(rightFor);
    expect(new Set(right.map(String)).size).toBe(4);
    const set = loadFilters(box.path(format));
    expect(set.lookupMany(spelled)).toEqual(right);
    expect(spelled.slice(0, 200).map((name) => set.lookup(name))).toEqual(right.slice(0, 200));
    expect(await box.rows(`lookup ${format}`, { input: spelled.join('\n') })).toEqual(
      spelled.map((name, i) => [name, `${right[i]}`]),
    );
    const passed = await box.rows(`filter ${format} visits.tsv --key host --only b`);
    expect(passed.slice(1).map(([, n]) => Number(n))).toEqual(
      range(asked.length).filter((i) => `${right[i]}` === 'b'),
    );
    if (format !== 'ribbon') return;
    const remote = await RemoteRibbon.open(async (file, part) =>
      readFileSync(box.path(`ribbon/${file}`)).subarray(part?.start, part?.end),
    );
    expect(await remote.lookupMany(spelled)).toEqual(right);
  },
);

test('an update lists and unlists names, and an address has no parents', async () => {
  box.write('hosts.txt', '*.Ads.example\nold.example\n0.1\n10.0.0.2\nhttp://no.example/\n');
  expect(
    await box.json('build hosts.txt --single --key-type domain --format ribbon -o hosts'),
  ).toMatchObject({ keys: 4, rejected: 1 });
  box.write('new.txt', 'BÜCHER.example.\n');
  await box.ok('update hosts new.txt --remove -', { input: '*.OLD.example\n' });
  const names = [
    'cdn.ads.example',
    'bads.example',
    'a.old.example',
    'www.xn--bcher-kva.example',
    '10.0.0.1',
    '10.0.0.2',
    'a..ads.example',
  ];
  for (const rows of [
    box.rows('lookup hosts', names),
    box.rows('lookup hosts', { input: names.join('\n') }),
  ])
    expect((await rows).map(([, found]) => found)).toEqual(['all', '', '', 'all', '', 'all', '']);
  expect(
    await box.refused(
      2,
      'build hosts.txt --single --key-type domain --format ribbon --closed -o x',
    ),
  ).toContain('closed');
});

test('one filter holds the subdomains of what was added', () => {
  const filter = BloomFilter.create({ capacity: 200, fpp: 1e-9, keyType: 'domain' });
  filter.addMany([...listed.keys()]);
  const right = asked.map((name) => rightFor(name).length > 0);
  expect([
    filter.mightContainMany(spelled),
    spelled.map((name) => filter.mightContain(name)),
  ]).toEqual([right, right]);
});
