/** From a file to the tables in it: itself, or the members of an archive. */
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { Entry as ZipEntry } from 'yauzl';
import { BloomstreamError, ensure } from '../base/errors';
import { MIB } from '../base/limits';
import { isHidden } from '../base/paths';
import { printable, quote } from '../base/text';
import type { FileSystem } from '../files/file-system';
import type { Found } from '../inputs/find';
import type { Head } from '../inputs/infer';
import { refuseOtherFiles, WORKBOOK } from '../inputs/infer/content';
import { takeHead } from '../inputs/infer/inspect';
import { damaged, decompress, isOwnFailure } from './codecs';
import { archiveOf, codecOf, type Codec, type Decoding } from './kinds';
import { unpack, type CompressedFile } from './unpack';

/** One table's worth of bytes in a file. */
export interface Content extends Found {
  layers: Decoding[];
  /** Its first bytes, once unpacked, unless there are too many files to hold those. */
  head?: Head;
  /** What it takes unpacked; an estimate, if it is compressed. */
  unpacked: number;
}

interface Member {
  name: string;
  layers: Decoding[];
  bytes: number;
}

/** Enough to tell whether a file is like the first of its table. */
const GLANCE_BYTES = 65536;
const MAX_LAYERS = 6;
const USUAL_GROWTH = 4;

export function packedFile({ path, label, bytes }: Found, system: FileSystem): CompressedFile {
  async function* open(start: number, end: number): AsyncGenerator<Buffer> {
    // Most readers want only the head, so the pieces start small.
    for (
      let size = GLANCE_BYTES;
      start < Math.min(end, bytes);
      start += size, size = Math.min(2 * size, 4 * MIB)
    ) {
      yield await system.range(path, start, Math.min(start + size, end, bytes));
    }
  }
  return { label, path, open };
}

async function zipMembers(file: CompressedFile, bytes: number): Promise<Member[]> {
  const { fromRandomAccessReaderPromise, RandomAccessReader } = await import('yauzl');
  class Reader extends RandomAccessReader {
    override _readStreamForRange(start: number, end: number): Readable {
      return Readable.from(file.open(start, end), { objectMode: false });
    }
  }
  const zip = await fromRandomAccessReaderPromise(new Reader(), bytes, {
    autoClose: false,
    decodeStrings: false,
  });
  const members: Member[] = [];
  for await (const entry of zip.eachEntry() as AsyncIterable<ZipEntry>) {
    const name = entry.fileNameRaw.toString();
    ensure(!/^\[Content_Types\]|^mimetype$/.test(name), `${file.label} is ${WORKBOOK}`);
    ensure(!entry.isEncrypted(), `${file.label}: ${quote(name)} is encrypted; unpack it first`);
    const method = entry.compressionMethod;
    ensure(
      method === 0 || method === 8,
      `${file.label}: ${quote(name)} is packed by zip's method ${method}; unpack it first`,
    );
    const { fileDataStart: start } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
    const inflate: Decoding[] = method === 8 ? [{ codec: 'deflate' }] : [];
    const layers = [{ start, end: start + entry.compressedSize }, ...inflate, { crc: entry.crc32 }];
    members.push({ name, layers, bytes: entry.uncompressedSize });
  }
  return members;
}

async function tarMembers(file: CompressedFile, outer: Decoding[]): Promise<Member[]> {
  const tar = (await import('tar-stream')).extract();
  const members: Member[] = [];
  tar.on('entry', (header, body, next) => {
    const {
      name,
      type,
      size = 0,
      byteOffset: start,
    } = header as typeof header & { byteOffset: number };
    if (type === 'file' || type === 'contiguous-file')
      members.push({ name, layers: [...outer, { start, end: start + size }], bytes: size });
    else if (type !== 'directory')
      tar.destroy(
        new BloomstreamError(
          `${file.label}: ${quote(name)} is not a plain file; unpack the archive first`,
        ),
      );
    body
      .on('error', () => {})
      .on('end', next)
      .resume();
  });
  await pipeline(unpack(file, outer), tar);
  return members;
}

/** As in a folder, hidden names are passed over. */
function isShown({ name, bytes }: Member): boolean {
  return (
    bytes > 0 && !name.split('/').some((part) => part !== '.' && part !== '..' && isHidden(part))
  );
}

export function glance(file: Omit<Content, 'unpacked'>, system: FileSystem): Promise<Head> {
  return takeHead(unpack(packedFile(file, system), file.layers), (so) => (so ? 0 : GLANCE_BYTES));
}

export async function contentsOf(
  found: Found,
  system: FileSystem,
  layers: Decoding[] = [],
  bytes = found.bytes,
): Promise<Content[]> {
  const file = packedFile(found, system);
  ensure(layers.length <= MAX_LAYERS, `${file.label} is packed again and again; unpack it first`);
  const head = await glance({ ...found, layers }, system);
  const [codec, archive] = [codecOf(head.bytes), archiveOf(head.bytes)];
  if (codec) {
    const inner = [...layers, { codec }];
    return contentsOf(found, system, inner, bytes * (await growthOf(head, codec, file.label)));
  }
  if (!archive)
    return [
      { ...found, layers, head, unpacked: head.whole ? head.bytes.length : Math.round(bytes) },
    ];

  if (archive === 'zip') refuseOtherFiles(head.bytes, file.label);
  ensure(
    archive === 'tar' || layers.length === 0,
    `${file.label} holds a zip archive; unpack it once`,
  );
  const listing = archive === 'zip' ? zipMembers(file, found.bytes) : tarMembers(file, layers);
  const members = await listing.catch((error: unknown) => {
    throw isOwnFailure(error) ? error : damaged(file.label, archive);
  });
  const contents: Content[] = [];
  for (const { name, layers: own, bytes: size } of members.filter(isShown)) {
    contents.push(
      ...(await contentsOf(
        { ...found, label: `${found.label}/${printable(name)}` },
        system,
        own,
        size,
      )),
    );
  }
  return contents;
}

/** How many times its size a compressed file's head unpacks to. */
async function growthOf(head: Head, codec: Codec, label: string): Promise<number> {
  let length = 0;
  try {
    for await (const bytes of decompress(Readable.from([head.bytes]), codec, label)) {
      if ((length += bytes.length) > 64 * MIB) break;
    }
  } catch {
    // The head is a truncated archive. Real damage shows when the whole is read.
  }
  return length > head.bytes.length ? length / head.bytes.length : USUAL_GROWTH;
}
