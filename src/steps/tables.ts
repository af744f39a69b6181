/** Gets a user's table ready for mappers: the engine feeds them its lines where it can, or else they read it themselves. */
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { QUOTE } from '../base/ascii';
import { fingerprint } from '../base/fingerprint';
import { MIB } from '../base/limits';
import { status } from '../base/log';
import { openLocal, rangePieces } from '../base/read';
import { printable } from '../base/text';
import { saveStream } from '../base/writer';
import type { Codec } from '../compression/kinds';
import { closeArchives, unpack } from '../compression/unpack';
import { fileReader } from '../files/open';
import { canBeInput } from '../hadoop/hdfs';
import { isUrl } from '../hadoop/protocol';
import type { Host } from '../host/host';
import { UTF8 } from '../inputs/infer/encoding';
import type { TableOptions } from '../inputs/infer/flags';
import { cutText } from '../inputs/splits';
import {
  tableBytes,
  warnOfTotal,
  type Table,
  type TableFile,
  type TableRequest,
} from '../inputs/table';
import { taskCountFor } from './descriptors';
import type { Workspace } from './workspace';

export interface JobTable extends Table {
  /** Changes when the table or its format does. */
  fingerprint: string;
}

export interface JobTableRequest extends TableRequest {
  /** Each file is to have tasks of its own, however small it is. */
  apart?: boolean;
  /** The client cuts every file, so that all steps read the same splits on any engine. */
  fixesSplits?: boolean;
  /** A cluster's files that another table of the step reads. A task knows its table by its path. */
  taken?: Set<string>;
  /** How to read it, if not by the command's flags. */
  tables?: TableOptions;
}

/** With more files than this, those that are small share tasks. */
const FEW_FILES = 4;
/** Hadoop unpacks by a file's name. */
const EXTENSIONS: Partial<Record<Codec, string>> = { gzip: '.gz', bzip2: '.bz2' };
const COMPRESSED_NAME = /\.(?:gz|bz2|zst|zstd|deflate|lz4|snappy|lzo)$/;

function hasQuote(path: string): boolean {
  using file = openLocal(path);
  for (const piece of rangePieces(file)) if (piece.includes(QUOTE)) return true;
  return false;
}

/** Whether the engine can split the file at any line, and feed the lines to mappers. */
function canBeFed({ source, format }: TableFile, multilineFlag?: boolean): boolean {
  const { path, skip, quoted, packing: { layers = [], encoding = UTF8 } = {} } = source;
  // A task can skip one header line. With more, a split could start among them.
  if (encoding !== UTF8 || skip > 1) return false;
  if (!isUrl(path)) return layers.length === 0 && !(quoted && hasQuote(path));
  if (!canBeInput(path)) return false;
  const [layer] = layers;
  const extension =
    layer && 'codec' in layer && layers.length === 1 ? EXTENSIONS[layer.codec] : undefined;
  if (layer ? !extension || !path.endsWith(extension) : COMPRESSED_NAME.test(path)) return false;
  // A cluster's file is not read through for quotes. If a split ends inside some, its task says so.
  return !format?.multiline && !multilineFlag;
}

/** bzip2 takes far longer than any step. A lone file of a few megabytes is unpacked while local workers start. */
function isUnpackedOnce({ input, bytes, source }: TableFile, isLone: boolean): boolean {
  if (!input || input.layers.length === 0 || isUrl(source.path)) return false;
  if (input.layers.some((layer) => 'codec' in layer && layer.codec === 'bzip2')) return true;
  return isLone && input.bytes > MIB && input.bytes < 8 * MIB && bytes < 64 * MIB;
}

async function unpackOnce(file: TableFile, target: string, host: Host): Promise<void> {
  const { source, input } = file;
  if (!input) return;
  const unpackTo = async (): Promise<void> => {
    status(`unpacking ${source.label}`);
    await saveStream(unpack(input, input.layers), target, host.signal);
    const { encoding = UTF8 } = source.packing ?? {};
    source.packing = encoding === UTF8 ? undefined : { layers: [], encoding };
    [source.path, file.bytes] = [target, statSync(target).size];
    await warnOfTotal(file, fileReader(target));
  };
  await host.perform(() => `# Each step unpacks ${printable(source.label)} anew.`, unpackTo);
}

/** Opens a table, says how it is read, and gets its files ready. */
export async function prepareTable(
  request: JobTableRequest,
  workspace: Workspace,
): Promise<JobTable> {
  const onClient = workspace.options.engine === 'local';
  return readyTable(
    await workspace.openTable({ ...request, onClient }, request.tables),
    request,
    workspace,
  );
}

export async function readyTable(
  { name, files }: Table,
  request: Omit<JobTableRequest, keyof TableRequest>,
  workspace: Workspace,
): Promise<JobTable> {
  const { host, options } = workspace;
  const { apart, fixesSplits, taken = new Set<string>(), tables = options.tables } = request;
  const onClient = options.engine === 'local';
  const folder = host.mkdir(join(workspace.folder, 'inputs'));
  const total = tableBytes({ name, files });
  const goal = total / taskCountFor(total, options.mappers);
  for (const file of files) {
    const { source } = file;
    const link = join(folder, `input-${(source.id = workspace.nextId())}`);
    if (source.parquet) continue;
    const isSmall = !apart && files.length > FEW_FILES && file.bytes < Math.max(goal / 2, MIB);
    if (isUnpackedOnce(file, onClient && files.length === 1))
      await unpackOnce(file, `${link}.unpacked`, host);
    const { path } = source;
    const isTaken = isUrl(path) && taken.has(path);
    taken.add(path);
    if (fixesSplits || isSmall || isTaken || !canBeFed(file, tables.multiline)) {
      const sure = !isUrl(path) || tables.multiline === true;
      file.splits = await cutText(file, workspace.files.of(path).reader(path), goal, sure);
    } else if (isUrl(path)) source.packing = undefined;
    // A link with a plain name: Hadoop would skip hidden names, and take some others for patterns.
    else host.link(path, (source.path = link));
  }
  await closeArchives();
  const parts = files.map(({ input, source }) => [input?.stamp, source]);
  return { name, files, fingerprint: fingerprint(parts, files[0]?.format?.rows, tables) };
}
