/** The one way in: from a file, a folder, an archive, a URL or a pipe to the files of a table. */
import { fstatSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { Readable } from 'node:stream';
import { BloomstreamError, ensure, errorCode, fail } from '../base/errors';
import { MIB } from '../base/limits';
import { coalesced, descriptorReader, toChunks, type Stream } from '../base/read';
import { openNameless } from '../base/spool';
import { printable } from '../base/text';
import { saveStream } from '../base/writer';
import { isHiddenPath, listArchive } from '../compression/archives';
import { decompress } from '../compression/codecs';
import { archiveOf, codecOf, isParquet, type Codec, type Decoding } from '../compression/kinds';
import { closeArchives, unpack, type CompressedFile } from '../compression/unpack';
import type { FileSystem } from '../files/file-system';
import { LocalFiles } from '../files/local';
import { fileReader } from '../files/open';
import { isUrl } from '../hadoop/protocol';
import { findFiles, type Found } from './find';
import { peek, takeHead, type HeadGoal } from './head';
import { refuseOtherFiles } from './infer/content';
import type { Head } from './infer/encoding';
import { refuseLake } from './refusals';

export const STDIN = '-';
/** Enough to tell what a file is, and whether it is like the first of its table. */
const GLANCE_BYTES = 65536;
const MAX_LAYERS = 6;
const USUAL_RATIO = 4;

/** What opening an input needs of its surroundings. */
export interface InputContext {
  files: { of(path: string): FileSystem };
  signal?: AbortSignal;
  /** The bytes of stdin, or of a pipe at a path. */
  pipe(path: string): Stream;
  /** A new file, in which to keep the bytes of a pipe. */
  spoolFile(label: string): string;
  /** Throws if the command would write over this input. */
  protect?(path: string): void;
  /** A copy on this machine of a file at a URL. */
  fetch?(path: string): Promise<string>;
}

export interface OpenOptions {
  /** It will be read on this machine, so a file at a URL is fetched. */
  onClient?: boolean;
  /** It will be read once, in order. A pipe of text is then read as it comes, from a head of this length on. */
  streamAfter?: HeadGoal;
  /** A folder may have no files. */
  mayLackFiles?: boolean;
}

/** One table's worth of bytes: a file, a member of an archive, or a pipe. */
export interface InputFile extends Found, CompressedFile {
  layers: Decoding[];
  /** Its first bytes, decompressed. */
  head: Head;
  /** Its size when decompressed; an estimate, if it is compressed. */
  unpacked: number;
  /** Set for a pipe that is read as it comes: all of its bytes, decompressed. */
  stream?: Stream;
}

export function orStdin(paths: string[]): string[] {
  return paths.length > 0 ? paths : [STDIN];
}

export function labelOf(path: string): string {
  return path === STDIN ? 'stdin' : path;
}

/** Estimates the compression ratio of a file from its head. */
async function ratioOf(head: Head, codec: Codec, label: string): Promise<number> {
  let length = 0;
  try {
    for await (const bytes of decompress(Readable.from([head.bytes]), codec, label)) {
      if ((length += bytes.length) > 64 * MIB) break;
    }
  } catch (error) {
    // The head is a truncated archive. Real damage shows when the whole is read.
    if (!(error instanceof BloomstreamError)) throw error;
  }
  return length > head.bytes.length ? length / head.bytes.length : USUAL_RATIO;
}

function checkLayers(label: string, layers: Decoding[]): void {
  ensure(layers.length <= MAX_LAYERS, `${label} is packed again and again; unpack it first`);
}

/** The file itself, or the members of the archive that it is. */
async function* contentsOf(
  file: Found & CompressedFile,
  layers: Decoding[],
  bytes: number,
): AsyncGenerator<InputFile> {
  const { label } = file;
  checkLayers(label, layers);
  const head = await takeHead(unpack(file, layers), (some) =>
    some.bytes.length ? 0 : GLANCE_BYTES,
  );
  const [codec, archive] = [codecOf(head.bytes), archiveOf(head.bytes)];
  if (codec) {
    checkLayers(label, [...layers, { codec }]);
    yield* contentsOf(file, [...layers, { codec }], bytes * (await ratioOf(head, codec, label)));
  } else if (archive) {
    if (archive === 'zip') refuseOtherFiles(head.bytes, label);
    const members = await listArchive(archive, file, layers, file.bytes);
    refuseLake(
      label,
      members.map(({ name }) => name),
    );
    for (const member of members.filter(({ name, bytes }) => bytes > 0 && !isHiddenPath(name))) {
      const inner = { ...file, label: `${label}/${printable(member.name)}` };
      yield* contentsOf(inner, member.layers, member.bytes);
    }
  } else
    yield { ...file, layers, head, unpacked: head.whole ? head.bytes.length : Math.round(bytes) };
}

/** Text is read as it comes, if that is wanted. Anything else is spooled, to be read as a file. */
async function* pipeContents(
  found: Found,
  context: InputContext,
  options: OpenOptions,
): AsyncGenerator<InputFile, void, void> {
  const { label } = found;
  const { streamAfter } = options;
  let stream = context.pipe(found.path);
  for (const layers: Decoding[] = []; streamAfter;) {
    const goalOf: HeadGoal = (head) => (codecOf(head.bytes) ? 0 : streamAfter(head));
    const [head, all] = await peek(stream, goalOf, typeof stream !== 'function');
    const codec = codecOf(head.bytes);
    stream = all;
    if (isParquet(head.bytes) || archiveOf(head.bytes)) break;
    const unpacked = head.bytes.length;
    if (!codec)
      return yield { ...found, path: label, read: () => 0, layers: [], head, unpacked, stream };
    layers.push({ codec });
    checkLayers(label, layers);
    stream = decompress(toChunks(stream), codec, label);
  }
  const path = context.spoolFile(label);
  await saveStream(toChunks(stream), path, context.signal);
  const [spooled] = await findFiles(path, context.files.of(path));
  if (spooled.bytes > 0)
    yield* contentsOf({ ...spooled, label, read: fileReader(path) }, [], spooled.bytes);
}

const OWN_DESCRIPTOR = /^\/(?:dev\/stdin|(?:dev|proc\/self)\/fd\/\d+)$/;

/** Tasks cannot open this process's descriptors. One stands for its file, or for a pipe if that has no name. */
function named(found: Found): Found {
  if (found.kind !== 'file' || !OWN_DESCRIPTOR.test(found.path)) return found;
  try {
    const path = realpathSync.native(found.path);
    if (!OWN_DESCRIPTOR.test(path)) return { ...found, path };
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') throw error;
  }
  return { ...found, kind: 'stream' };
}

/** The files that a path stands for, in order. Empty ones are left out. */
export async function* openInput(
  path: string,
  context: InputContext,
  options: OpenOptions = {},
): AsyncGenerator<InputFile> {
  const stdin: Found = { path, label: labelOf(path), kind: 'stream', bytes: 0, stamp: 0 };
  const isDescriptor = OWN_DESCRIPTOR.test(path);
  if (path !== STDIN && !isDescriptor) context.protect?.(path);
  const files = path === STDIN ? [stdin] : await findFiles(path, context.files.of(path));
  if (files.length === 0 && !options.mayLackFiles) fail(`${path} is empty: it has no file to read`);
  for (const found of files.map(named)) {
    context.signal?.throwIfAborted();
    if (isDescriptor && found.kind === 'file') context.protect?.(found.path);
    const isHere = !isUrl(found.path);
    // The files of /proc have text, and a size of 0.
    if (found.kind === 'stream' || (found.bytes === 0 && isHere && options.streamAfter)) {
      yield* pipeContents(found, context, options);
    } else if (found.bytes > 0) {
      const copy = !isHere && options.onClient ? await context.fetch?.(found.path) : undefined;
      const place = isHere ? resolve(found.path) : (copy ?? found.path);
      const read = context.files.of(place).reader(place);
      yield* contentsOf({ ...found, path: place, read }, [], found.bytes);
    }
  }
  await closeArchives();
}

/** For a process that reads only its stdin, and has no workspace. */
export function stdinContext(stdin?: Stream): InputContext {
  return {
    files: { of: () => new LocalFiles() },
    pipe: () => stdin ?? (fstatSync(0).isFile() ? descriptorReader(0) : coalesced(process.stdin)),
    spoolFile: () => `/dev/fd/${openNameless()}`,
  };
}
