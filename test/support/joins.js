import { random, range, table } from './data';

const ESCAPES = { '\t': '\\t', '\n': '\\n' };
const field = (value) =>
  value === null ? '\\N' : value.replace(/[\t\n]/g, (found) => ESCAPES[found]);
const csv = (rows) =>
  table(
    rows.map((row) =>
      row.map((value) =>
        value === null ? '\\N' : /[",\n]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value,
      ),
    ),
    ',',
  );

/** Two CSV tables with repeats, nulls, one hot key and awkward values. Each has keys a and b. */
export function randomSides(seed, leftRows, rightRows) {
  const { below, pick } = random(seed);
  const key = () =>
    pick([
      null,
      '',
      'hot',
      'hot',
      'é',
      'e\u0301',
      ' k1 ',
      'a\tb',
      ...range(12, () => `k${below(40)}`),
    ]);
  const value = () =>
    pick([null, '', 'x', ' padded ', 'tab\there', 'two\nlines', 'back\\slash', '"q", r', '名']);
  const side = (rows, mark) =>
    range(rows, (i) => [key(), pick(['1', '2', '2', null]), `${mark}${i}`, value()]);
  const [left, right] = [side(leftRows, 'L'), side(rightRows, 'R')];
  const files = {
    'left.csv': csv([['a', 'b', 'id', 'v'], ...left]),
    'right.csv': csv([['a', 'b', 'rid', 'v'], ...right]),
  };
  return { left, right, files };
}

/** The lines of a nested-loop join on the first `keys` columns, sorted. */
export function nestedLoop({ left, right }, type, keys) {
  const same = (x, y) => Boolean(x?.trim()) && x.trim().normalize() === y?.trim().normalize();
  const meet = (row, other) => range(keys).every((i) => same(row[i], other[i]));
  const rows = left.flatMap((row) => {
    const matches = right.filter((other) => meet(row, other));
    if (type === 'semi' || type === 'anti')
      return matches.length > 0 === (type === 'semi') ? [row] : [];
    if (['left', 'full'].includes(type) && matches.length === 0)
      return [[...row, ...range(4 - keys, () => null)]];
    return matches.map((other) => [...row, ...other.slice(keys)]);
  });
  for (const other of ['right', 'full'].includes(type) ? right : []) {
    if (left.some((row) => meet(row, other))) continue;
    rows.push([...other.slice(0, keys), ...range(4 - keys, () => null), ...other.slice(keys)]);
  }
  return rows.map((row) => row.map(field).join('\t')).sort();
}

export const sortedLines = (stdout) => stdout.split('\n').slice(1, -1).sort();
