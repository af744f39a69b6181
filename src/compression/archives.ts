/** The members of zip and tar archives. */
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { LocalFileHeader, Entry as ZipEntry } from 'yauzl';
import { Corrupt, ensure } from '../base/errors';
import { isHidden } from '../base/paths';
import { rangeChunks, readRange, type Chunks } from '../base/read';
import { quote } from '../base/text';
import { byStreamLibrary, damaged } from './codecs';
import { WORKBOOK, type Decoding } from './kinds';
import { unpack, type CompressedFile } from './unpack';

export interface Member {
  name: string;
  /** From the archive's file to the member's bytes. */
  layers: Decoding[];
  bytes: number;
}

async function zipMembers(file: CompressedFile, bytes: number): Promise<Member[]> {
  const { fromRandomAccessReaderPromise, RandomAccessReader } = await import('yauzl');
  let readFailure: Error | undefined;
  class Reader extends RandomAccessReader {
    override _readStreamForRange(start: number, end: number): Readable {
      const stream = Readable.from(rangeChunks(file.read, start, end), { objectMode: false });
      return stream.on('error', (error) => (readFailure = error));
    }
  }
  const entries: [ZipEntry, LocalFileHeader][] = [];
  let directoryEnd: number;
  try {
    const options = { autoClose: false, decodeStrings: false };
    const zip = await fromRandomAccessReaderPromise(new Reader(), bytes, options);
    for await (const entry of zip.eachEntry() as AsyncIterable<ZipEntry>)
      entries.push([entry, await zip.readLocalFileHeaderPromise(entry)]);
    directoryEnd = (zip as unknown as { readEntryCursor: number }).readEntryCursor;
  } catch {
    throw readFailure ?? damaged(file.label, 'zip');
  }
  // A wrong count of members, or a name turned hidden, would lose a member in silence.
  const hasMore =
    String(await readRange(file.read, directoryEnd, directoryEnd + 4)) === 'PK\x01\x02';
  const isRenamed = entries.some(
    ([entry, local]) =>
      isHiddenPath(String(entry.fileNameRaw)) !== isHiddenPath(String(local.fileName)),
  );
  if (hasMore || isRenamed) throw damaged(file.label, 'zip');

  return entries.map(([entry, { fileDataStart: start }]) => {
    const [name, method] = [entry.fileNameRaw.toString(), entry.compressionMethod];
    const refusal = (flaw: string): string =>
      `${file.label}: ${quote(name)} is ${flaw}; unpack it first`;
    ensure(!/^\[Content_Types\]|^mimetype$/.test(name), `${file.label} is ${WORKBOOK}`);
    ensure(!entry.isEncrypted(), refusal('encrypted'));
    ensure(method === 0 || method === 8, refusal(`packed by zip's method ${method}`));
    const inflate: Decoding[] = method === 8 ? [{ codec: 'deflate' }] : [];
    const layers = [{ start, end: start + entry.compressedSize }, ...inflate, { crc: entry.crc32 }];
    return { name, layers, bytes: entry.uncompressedSize };
  });
}

interface TarHeader {
  name: string;
  type: string;
  size?: number;
  byteOffset: number;
}

async function tarMembers(file: CompressedFile, outer: Decoding[]): Promise<Member[]> {
  const tar = (await import('tar-stream')).extract();
  async function* headers(input: Chunks): AsyncGenerator<TarHeader> {
    pipeline(input, tar).catch(() => {});
    for await (const entry of tar) {
      yield entry.header as unknown as TarHeader;
      entry.on('error', () => {}).resume();
    }
  }
  const members: Member[] = [];
  try {
    for await (const header of byStreamLibrary(unpack(file, outer), headers)) {
      const { name, type, size = 0, byteOffset: start } = header;
      if (type === 'directory') continue;
      ensure(
        type === 'file' || type === 'contiguous-file',
        `${file.label}: ${quote(name)} is not a plain file; unpack the archive first`,
      );
      members.push({ name, layers: [...outer, { start, end: start + size }], bytes: size });
    }
  } catch (error) {
    throw error instanceof Corrupt ? damaged(file.label, 'tar') : error;
  }
  return members;
}

/** As in a folder, hidden names are skipped. */
export function isHiddenPath(name: string): boolean {
  return name.split('/').some((part) => !/^\.\.?$/.test(part) && isHidden(part));
}

/** The members of the archive that lies under `outer` in a file of `bytes`. */
export async function listArchive(
  kind: 'zip' | 'tar',
  file: CompressedFile,
  outer: Decoding[],
  bytes: number,
): Promise<Member[]> {
  ensure(kind === 'tar' || outer.length === 0, `${file.label} holds a zip archive; unpack it once`);
  return kind === 'zip' ? zipMembers(file, bytes) : tarMembers(file, outer);
}
