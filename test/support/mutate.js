/** One random change to a file. */
const TOKENS = [
  '\t',
  '\n',
  '\r',
  '\\',
  '"',
  '[',
  '{',
  ',',
  '-',
  'null',
  '1e99',
  '\xff\xff\xff\x7f',
  '\0',
];

export function mutate(bytes, { below, pick }) {
  // Headers and footers are short, and most of the parsing.
  const near = () => below(Math.min(bytes.length, pick([16, 200])));
  const place = () =>
    pick([below(bytes.length), below(bytes.length), near(), bytes.length - 1 - near()]);
  const [at, other] = [place(), place()];
  const splice = (count, ...more) =>
    Buffer.concat([bytes.subarray(0, at), ...more, bytes.subarray(at + count)]);
  const token = Buffer.from(pick(TOKENS), 'latin1');
  return pick([
    ...Array(4).fill(() => splice(1, Buffer.of(bytes[at] ^ (1 << below(8))))),
    () => splice(1, Buffer.of(bytes[at] + pick([-2, -1, 1, 2]))),
    () => splice(1, Buffer.of(below(256))),
    () => splice(token.length, token),
    () => splice(0, token),
    () => splice(1 + below(20)),
    () => splice(0, bytes.subarray(other, other + below(300))),
    () => bytes.subarray(0, at),
  ])();
}
