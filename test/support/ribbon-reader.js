/** Asks a stored ribbon set as docs/formats/ribbon.md says, sharing no code with the product. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const u64 = (value) => BigInt.asUintN(64, value);
const rotate = (value, by) => u64((u64(value) << by) | (u64(value) >> (64n - by)));

function mix(value) {
  for (const factor of [0xff51afd7ed558ccdn, 0xc4ceb9fe1a85ec53n, 1n])
    value = u64((u64(value) ^ (u64(value) >> 33n)) * factor);
  return value;
}

function murmur3(bytes) {
  const [c1, c2] = [0x87c37b91114253d5n, 0x4cf5ad432745937fn];
  const padded = Buffer.concat([bytes, Buffer.alloc(16)]);
  let [h1, h2] = [0n, 0n];
  for (let at = 0; at <= bytes.length; at += 16) {
    const whole = at + 16 <= bytes.length;
    h1 ^= u64(rotate(padded.readBigUInt64LE(at) * c1, 31n) * c2);
    if (whole) h1 = u64((rotate(h1, 27n) + h2) * 5n + 0x52dce729n);
    h2 ^= u64(rotate(padded.readBigUInt64LE(at + 8) * c2, 33n) * c1);
    if (whole) h2 = u64((rotate(h2, 31n) + h1) * 5n + 0x38495ab5n);
  }
  [h1, h2] = [h1, h2].map((half) => half ^ BigInt(bytes.length));
  [h1, h2] = [mix(h1 + h2), mix(h1 + 2n * h2)];
  return [u64(h1 + h2), u64(h1 + 2n * h2)];
}

/** Takes the trailer off a page whose blocks have so many bytes. */
function restore(page, length) {
  const bytes = Buffer.from(page.subarray(0, length));
  let at = 0;
  for (const step of page.subarray(length)) {
    at += step - 32;
    if (step !== 255) bytes[at] -= 128;
  }
  return bytes;
}

function parseShard(line) {
  const [, kind, prefix, , shape, classes, labels, escaped, , pages] = line.split('\t');
  const { blocks: count, span, bits, codes } = JSON.parse(shape);
  const text = Buffer.from(classes, 'latin1').toString();
  const names = text === '' ? [] : text.split(',').map(decodeURIComponent);
  const letters = { t: '\t', n: '\n', r: '\r', '\\': '\\' };
  const plain = escaped.replace(/\\(.)/g, (_, letter) => letters[letter]);
  const index = Buffer.from(plain, 'latin1');
  const blocks = Array.from({ length: count }, (_, i) => {
    const entry = index.subarray(index.length - 5 * (count - i));
    const [from, size] = [entry.readUInt32LE(), entry[4]];
    if (kind === 'patch/1') return { from, rows: size, width: 11 + bits / 8 };
    return { from, rows: 8 * (size % 128), width: size >= 128 ? bits - 1 : bits || 1 };
  });
  let body = index;
  if (kind !== 'ribbon/1') {
    let end = 0;
    const restored = Array.from({ length: Math.ceil(count / span) }, (_, i) => {
      const page = Buffer.from(pages.slice(end, (end += index.readUInt16LE(6 * i))), 'latin1');
      const own = blocks.slice(span * i, span * (i + 1));
      return restore(
        page,
        own.reduce((bytes, { rows, width }) => bytes + rows * width, 0),
      );
    });
    body = Buffer.concat(restored);
  }
  let end = 0;
  for (const block of blocks) block.slots = body.subarray(end, (end += block.rows * block.width));
  return {
    ...{ prefix, bits, codes, blocks },
    labels: labels
      ? labels.split(',').map((label) => label.split('+').map((place) => names[place]))
      : names.map((name) => [name]),
  };
}

function blockOf({ prefix, blocks }, hash) {
  const place = u64(hash << BigInt(prefix.length)) >> 32n;
  return blocks.findLast(({ from }) => from <= place);
}

/** Undefined for a key that the patch lacks. */
function patchedClasses(shard, hash, more) {
  const { slots = [], width } = blockOf(shard, hash) ?? {};
  for (let at = 0; at < slots.length; at += width) {
    if (slots.readBigUInt64LE(at) === hash && slots.readUIntLE(at + 8, 3) === Number(more))
      return shard.labels[slots.readUIntLE(at + 11, width - 11)] ?? [];
  }
}

function labelOf(shard, hash, more) {
  const { bits, codes } = shard;
  const { rows: groups, width: columns, slots } = blockOf(shard, hash);
  const equation = (n) => {
    const row = mix(hash ^ ((more + (BigInt(n) << 24n)) * 0x9e3779b97f4a7c15n)) | (1n << 63n);
    const fingerprint = mix(row + hash);
    const spread = ((u64(fingerprint * 0xd6e8feb86659fd93n) >> 32n) * BigInt(groups - 1)) >> 32n;
    const start = Math.min(Math.max(Number(spread) - 3, 0), groups - 8);
    let product = 0n;
    for (let column = 0; column < columns; column++) {
      const bytes = Array.from({ length: 8 }, (_, i) => slots[(start + i) * columns + column]);
      const ones = (row & Buffer.from(bytes).readBigUInt64LE()).toString(2).replaceAll('0', '');
      product |= BigInt(ones.length % 2) << BigInt(column);
    }
    return { fingerprint, product };
  };
  if (bits > 0)
    return Number(BigInt.asUintN(columns, equation(0).fingerprint ^ equation(0).product));
  for (let [n, rank, passed] = [0, 0, 0]; ; rank -= codes[n], passed += codes[n++]) {
    rank = 2 * rank + Number(equation(n).product);
    if (rank < codes[n]) return passed + rank;
  }
}

/** `lookup` gives a key's classes in the order of their names. */
export function readRibbon(folder) {
  const { files, shards, patch } = JSON.parse(readFileSync(join(folder, 'ribbon.json'), 'utf8'));
  const texts = files.map(({ name }) => readFileSync(join(folder, name), 'latin1'));
  const [base, patched] = [shards, patch?.shards ?? []].map((places) =>
    places.map(([name, file, start, length]) => [
      name,
      parseShard(texts[file].slice(start, start + length)),
    ]),
  );
  const find = (key, parsed = base) => {
    const [hash, second] = murmur3(Buffer.from(key));
    const partition = Number(second >> 57n);
    const letters = String.fromCharCode(97 + Math.floor(partition / 26), 97 + (partition % 26));
    const path = letters + hash.toString(2).padStart(64, '0');
    return [...parsed.find(([name]) => path.startsWith(name)), hash, second & 0xffffffn];
  };
  return {
    shardOf: (key) => find(key)[0],
    lookup(key) {
      const [, shard, hash, more] = find(key);
      const overruled =
        patched.length > 0 ? patchedClasses(find(key, patched)[1], hash, more) : undefined;
      const label = shard.blocks.length === 0 ? 0 : labelOf(shard, hash, more);
      return (overruled ?? shard.labels[label] ?? []).toSorted();
    },
  };
}
