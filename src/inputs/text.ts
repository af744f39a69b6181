/** Gets a text file ready for mappers: the engine feeds them its lines where it can, or else they read it themselves. */
import { closeSync, openSync, readSync, statSync } from 'node:fs';
import { MIB } from '../base/limits';
import { status, warn } from '../base/log';
import { saveStream } from '../base/writer';
import type { Workspace } from '../steps/workspace';
import type { Codec } from '../compression/kinds';
import { packedFile, type Content } from '../compression/archives';
import { unpack } from '../compression/unpack';
import { UTF8 } from './infer/encoding';
import type { TextFormat } from './infer/inspect';
import type { Source } from '../table/layout';
import { endsInTotal, TAIL_BYTES, totalRemark } from '../table/text-chunks';
import { packedStretches, plainStretches } from './stretches';
import type { Naming, TableFile } from './table';

/** Hadoop unpacks by a file's name. */
const EXTENSIONS: Partial<Record<Codec, string>> = { gzip: '.gz', bzip2: '.bz2' };
const PACKED_NAME = /\.(?:gz|bz2|zst|zstd|deflate|lz4|snappy|lzo)$/;

export interface Placement {
  /** The bytes that one task should get. */
  goal: number;
  /** It must not have a task to itself, or its path would not tell a task which table it reads. */
  needsTicket: boolean;
}

function hasQuote(path: string): boolean {
  const [fd, buffer] = [openSync(path, 'r'), Buffer.allocUnsafe(MIB)];
  try {
    for (let count; (count = readSync(fd, buffer)) > 0;) {
      if (buffer.subarray(0, count).includes(34)) return true;
    }
    return false;
  } finally {
    closeSync(fd);
  }
}

/** Whether mappers can be given its lines from any place on. */
function canBeFed(
  { here, path, layers }: Content,
  { layout, encoding, multiline }: TextFormat,
  told?: boolean,
): boolean {
  // Only the task with a file's first line knows where it is, and a split may fall among the next.
  if (encoding !== UTF8 || layout.skip > 1) return false;
  if (here !== undefined) return layers.length === 0 && !(layout.quoted && hasQuote(here));
  const [layer] = layers;
  const extension =
    layer && 'codec' in layer && layers.length === 1 ? EXTENSIONS[layer.codec] : undefined;
  if (layer ? !extension || !path.endsWith(extension) : PACKED_NAME.test(path)) return false;
  // A cluster's file is not read through for quotes. If a split ends inside some, its task says so.
  return !multiline && !told;
}

/** Unpacking bzip2 takes far longer than any step, so a job does it once. */
async function unpackOnce(
  file: Content,
  target: string,
  { files, host }: Workspace,
): Promise<Content> {
  const isSlow = file.layers.some((layer) => 'codec' in layer && layer.codec === 'bzip2');
  if (!isSlow || file.here === undefined || host.dryRun) return file;
  status(`unpacking ${file.label}`);
  await saveStream(unpack(packedFile(file, files.of(file.path)), file.layers), target, host.signal);
  const bytes = statSync(target).size;
  return { ...file, path: target, here: target, layers: [], bytes, unpacked: bytes };
}

export async function prepareText(
  content: Content,
  reading: TextFormat,
  naming: Naming,
  { goal, needsTicket }: Placement,
  workspace: Workspace,
): Promise<TableFile> {
  const { host, files, options } = workspace;
  const file = await unpackOnce(content, `${naming.path}.unpacked`, workspace);
  const { layout, encoding, rows: sample, rowBytes } = reading;
  const { layers, here, unpacked: bytes } = file;
  const system = files.of(file.path);
  const source: Source = { ...layout, ...naming, path: here ?? file.path };
  const rows = sample.length === 0 ? 0 : Math.max(1, Math.round(bytes / rowBytes));
  const prepared = { source, inPlace: here === undefined, bytes, sample, rows };
  const isCompressed = layers.length > 0 || encoding !== UTF8;
  if (
    !isCompressed &&
    layout.width > 1 &&
    endsInTotal(await system.range(file.path, Math.max(0, bytes - TAIL_BYTES), bytes))
  )
    warn(totalRemark(file.label));

  if (!needsTicket && canBeFed(file, reading, options.tables.multiline)) {
    // Hadoop would pass over some names, and take others for patterns.
    if (here !== undefined) host.link(here, (source.path = naming.path));
    return prepared;
  }
  if (isCompressed)
    return {
      ...prepared,
      source: { ...source, packing: { layers, encoding } },
      stretches: packedStretches(bytes, goal),
    };
  const sure = here !== undefined || options.tables.multiline === true;
  return { ...prepared, stretches: await plainStretches(file, system, reading, goal, sure) };
}
