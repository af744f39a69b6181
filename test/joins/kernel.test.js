import { TableReader } from '../../src/table/reader';
import { JoinSide } from '../../src/joins/tasks/join';
import { SideTable } from '../../src/joins/tasks/side-table';
import { Match } from '../../src/wasm/constants';
import { random, range } from '../support/data';
import { parserOnly } from '../support/reading';

const CLEAN = [
  'a',
  'Zq',
  '7',
  '007',
  '0aF7',
  '0',
  '[@`{',
  'a b',
  'K'.repeat(16),
  '1'.repeat(18),
  'w'.repeat(40),
];
const ODD = [
  ...[
    '',
    ' ',
    ' a',
    'a ',
    '\\N',
    '\\',
    'a\\tb',
    '\\\\',
    '\\#x',
    '"',
    '"a"',
    '"a,b"',
    'a"b',
    '"a""b"',
    '""',
  ],
  ...[
    '\t',
    ',',
    '\0',
    '\x01',
    '\x7f',
    '\xff',
    '\xc3\x89',
    '\xc3\x89\x1f',
    'e\xcc\x81',
    '\xc2\xa0',
    '-7',
    '+7',
    '-0',
  ],
  ...['9'.repeat(19), '9223372036854775807', 'x'.repeat(300), 'id'],
];

/** All that comes of tagging a table's rows, with the kernel or with the row parser alone. */
async function tagged(bytes, source, side, plain) {
  const [lines, rejected] = [[], []];
  let at = 0;
  const read = (target) => -at + (at += bytes.copy(target, 0, at));
  const log = {
    reject: (line, reason) => rejected.push(`${line}: ${reason}`),
    tolerance: { short: true },
    proceed: () => true,
  };
  const reader = new TableReader({ source, start: 0, read }, side.placesIn(source), log);
  const visited = jest.spyOn(plain ? reader : parserOnly(reader), 'visitRecord');
  const tagger = side.tagger();
  for await (const page of tagger.pages(reader))
    lines.push(...String(page).split('\n').slice(0, -1));
  const counts = [reader.lines, reader.rows, tagger.lines];
  return [{ lines: lines.sort(), rejected, counts }, reader.lines - visited.mock.calls.length];
}

test('the kernel tags and rejects just what the row parser does', async () => {
  let taken = 0;
  for (const seed of range(100)) {
    const { below, pick } = random(seed);
    const [width, delimiter, quoted] = [1 + below(4), pick(['\t', ',']), below(2) === 0];
    const columns = ['id', 'b', 'c', 'd'].slice(0, width);
    const escaped = !quoted && below(2) === 0;
    const loose = below(2) === 0 && !escaped && (quoted || delimiter === '\t');
    const dialect = { delimiter, quoted, escaped, loose };
    const source = { ...dialect, skip: 1, columns, header: true, width, label: 't', table: 't' };
    if (below(4) === 0)
      Object.assign(source, {
        columns: columns.toReversed(),
        own: { columns, places: range(width).reverse(), constants: [] },
      });
    // A lone quote stops the reading, unless quotes are ruled out.
    const stops = (cell) => cell === '"' && (quoted || dialect.loose);
    const odd = ODD.filter((cell) => !stops(cell) && (seed % 2 || cell !== '\xff'));
    const row = () =>
      below(50) === 0
        ? columns
        : range(below(20) === 0 ? below(6) : width, () => pick(below(6) === 0 ? odd : CLEAN));
    const rows = [columns, ...range(seed % 50 === 0 ? 12_000 : 200, row)];
    const bytes = Buffer.from(rows.map((cells) => cells.join(delimiter) + '\n').join(''), 'latin1');
    const flags = {
      type: pick(['inner', 'left']),
      compare: [pick(['text', 'folded', 'long', 'number', 'bytes'])],
      'left-key': range(1 + below(2), () => pick(columns)),
      'left-column': range(below(4), () => pick(columns)),
    };
    const side = new JoinSide(flags, 'left');
    const [found, byKernel] = await tagged(bytes, source, side, true);
    const [expected] = await tagged(bytes, source, side, false);
    expect({ seed, ...found }).toEqual({ seed, ...expected });
    taken += byKernel;
  }
  expect(taken).toBeGreaterThan(8000);
});

test('a side table agrees with a Map', () => {
  const { below, pick } = random(1);
  const line = (i) => [pick(['', 'é', 'k'.repeat(15), 'k'.repeat(30)]) + below(2000), below(3), i];
  const keyOf = ([key]) => key;
  const page = (rows) => Buffer.from(rows.map((fields) => fields.join('\t') + '\n').join(''));
  const [held, asked] = [range(6000, line), range(6000, line)];
  const known = new Map();
  for (const row of held) known.set(keyOf(row), [row, ...(known.get(keyOf(row)) ?? [])]);
  const firsts = (rows, seen = new Set()) =>
    rows.filter((row) => seen.size < seen.add(keyOf(row)).size);
  const open = () => new SideTable({ rows: 6000, bytes: page(held).length });
  const same = (found, rows) => expect(found.toString()).toBe(page(rows).toString());

  same(open().match(page(held), Match.New), firsts(held));
  const table = open();
  table.match(page(held), Match.Hold);
  const matching = asked.filter((row) => known.has(keyOf(row)));
  same(table.match(page(asked), Match.Known), matching);
  const turned = (rows) => rows.map((row) => row.toReversed());
  same(table.match(page(turned(asked)), Match.Known, 2), turned(matching));
  same(
    table.match(page(asked), Match.Unknown),
    asked.filter((row) => !known.has(keyOf(row))),
  );
  same(table.match(page(asked), Match.FirstKnown), firsts(matching));
  for (const key of asked.slice(0, 500).map(keyOf)) {
    const found = [];
    table.find(key, (rest) => found.push(key + rest));
    expect(found).toEqual((known.get(key) ?? []).map((row) => row.join('\t')));
  }

  // A table that is full forgets no line; it only lets repeats through.
  const passed = new SideTable({ rows: 20, bytes: 9999 }).match(page(held), Match.New);
  const rows = passed
    .toString()
    .split('\n')
    .slice(0, -1)
    .map((text) => text.split('\t'));
  same(page(firsts(rows)), firsts(held));
});
