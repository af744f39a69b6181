/** What a file is wrapped in, by its first bytes and never by its name. */

export type Codec = 'gzip' | 'bzip2' | 'zstd' | 'xz' | 'deflate';

/** One stage from a file's bytes to text: decompressing, taking an archive's member, or checking a CRC. */
export type Decoding = { codec: Codec } | { start: number; end: number } | { crc: number };

/** How text lies in a file, if not as plain UTF-8. */
export interface Compression {
  layers: Decoding[];
  encoding: string;
}

const SIGNATURES: [Codec, RegExp][] = [
  ['gzip', /^\x1f\x8b/],
  ['bzip2', /^BZh[1-9](?:1AY&SY|\x17rE8P)/],
  // A parallel compressor opens with a frame that is to be skipped.
  ['zstd', /^(?:\x28\xb5\x2f\xfd|[P-_]\x2a\x4d\x18)/],
  ['xz', /^\xfd7zXZ\0/],
];

export function codecOf(head: Buffer): Codec | undefined {
  const start = head.toString('latin1', 0, 10);
  return SIGNATURES.find(([, signature]) => signature.test(start))?.[0];
}

export function archiveOf(head: Buffer): 'zip' | 'tar' | undefined {
  if (/^PK(?:\x03\x04|\x05\x06)/.test(head.toString('latin1', 0, 4))) return 'zip';
  return /^ustar(?:\0| {2}\0)/.test(head.toString('latin1', 257, 265)) ? 'tar' : undefined;
}

export function isParquet(head: Buffer): boolean {
  return /^PAR1.{0,3}[^\t\r\n -~]/s.test(head.toString('latin1', 0, 8));
}

export const WORKBOOK = 'a workbook (xlsx or ods); save the sheet as CSV';
