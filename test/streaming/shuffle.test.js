import { mkdtempSync, readFileSync, rmSync, truncateSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { drain, mergeRuns } from '../../src/streaming/shuffle/merge';
import { Spill, spilledRuns } from '../../src/streaming/shuffle/spill';
import { random, range } from '../support/data';

const folder = mkdtempSync(join(tmpdir(), 'bs-test-'));
afterAll(() => rmSync(folder, { recursive: true }));

/** Text of any bytes, one character for each, in which keys repeat and share long starts. */
function randomText({ below, pick }, lines) {
  const bytes = (length, alphabet) =>
    range(length, () => (alphabet ? pick(alphabet) : String.fromCharCode(below(256)))).join('');
  const stems = range(1 + below(4), () =>
    bytes(pick([0, 0, 2, 6, 7, 8, 13, 14, 15, 300]), 'ab\xe9'),
  );
  const alphabet = pick(['0123456789', '\0\x01\x08\x0b\x7f\x80\xff', 'ab', undefined]);
  const key = () => pick(stems) + bytes(pick([0, 1, 2, 3, 5, 9, 17]), alphabet);
  const common = range(5, key);
  const field = () => (below(3) === 0 ? pick(common) : key());
  const line = (i) => {
    const long = below(2000) === 0 ? 'x'.repeat(70_000) : '';
    const fields = [field() + pick(['', long]), pick(['0', '1', field()]), field(), i + long];
    return fields.slice(0, pick([1, 2, 4, 4, 4])).join('\t');
  };
  return range(lines, (i) => line(i) + pick(['\n', '\n', '\n', '\r\n', '\r'])).join('') + key();
}

/** What Hadoop gives each reducer, if it keeps equal keys in the order in which they came. */
function plainShuffle(text, partitions, fields) {
  const shares = range(partitions, () => []);
  for (const line of text.replace(/(?:\r\n|\r|\n)$/, '').split(/\r\n|\r|\n/)) {
    const parts = line.split('\t');
    const hash = new Int8Array(Buffer.from(parts[0], 'latin1')).reduce(
      (sum, byte) => (Math.imul(sum, 31) + byte) | 0,
      fields === 1 ? 1 : 0,
    );
    shares[(hash & 0x7fffffff) % partitions].push({
      key: parts.slice(0, fields).join('\t'),
      line: parts.length > fields ? `${line}\n` : `${line}\t\n`,
    });
  }
  return shares.map((share) =>
    share.sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key))).map(({ line }) => line),
  );
}

function spill(text, order, runBytes, pieceLength) {
  const spilling = new Spill(order, runBytes);
  const bytes = Buffer.from(text, 'latin1');
  for (let at = 0; at < bytes.length;) spilling.write(bytes.subarray(at, (at += pieceLength())));
  spilling.end();
  return spilledRuns(order.path);
}

test.each(range(30))('the shuffle agrees with a plain sort, seed %i', (seed) => {
  const chance = random(seed);
  const { below, pick } = chance;
  const text = randomText(chance, pick([3, 300, 6000]));
  const [partitions, sortFields] = [1 + below(3), 1 + below(3)];
  const path = join(folder, `${seed}`);
  const runBytes = Math.ceil(text.length / pick([0.5, 3, 20]));
  const runs = spill(text, { path, partitions, sortFields }, runBytes, () => 1 + below(5000));
  const merged = runs.map((share) => {
    const order = { runs: share, sortFields, path: `${path}.merge` };
    drain(mergeRuns(order, pick([2, 5, 200])), `${path}.out`);
    return readFileSync(`${path}.out`, 'latin1').match(/[^\n]*\n/g) ?? [];
  });
  expect(merged.join('|')).toBe(plainShuffle(text, partitions, sortFields).join('|'));
});

test('a run that has lost its end is an error', () => {
  const path = join(folder, 'cut');
  const [runs] = spill('a\t1\nb\t2\n', { path, partitions: 1, sortFields: 1 }, 100, () => 100);
  truncateSync(path, 4);
  expect(() => drain(mergeRuns({ runs, sortFields: 1, path }), `${path}.out`)).toThrow('cut short');
});
