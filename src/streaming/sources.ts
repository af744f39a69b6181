import { readFileSync } from 'node:fs';
import { BloomstreamError, UsageError } from '../base/errors';
import { readFully, unread } from '../base/lines';
import type { Source, TableOptions } from '../tables/layout';
import type { Split } from '../tables/reader';
import { headBytesWanted, sniffLayout, type Head } from '../tables/sniff';
import { compressionOf, isParquet, refuseOtherFiles } from '../tables/sniff/content';
import { checkDelimiter } from '../tables/sniff/dialect';
import { markedEncoding, UTF8 } from '../tables/sniff/encoding';
import { say } from './report';
import { stdinReader } from './stdin';
import type { Values } from './task';

/** Flags of every mapper. An engine passes `--sources`; the others describe a bare task's stdin. */
export const TABLE_FLAGS = {
  sources: { type: 'string' },
  strict: { type: 'boolean' },
  delimiter: { type: 'string' },
  header: { type: 'boolean' },
  'no-header': { type: 'boolean' },
  quotes: { type: 'boolean' },
  'no-quotes': { type: 'boolean' },
  escaped: { type: 'boolean' },
  decimal: { type: 'string' },
} as const;
export type TableFlags = Values<typeof TABLE_FLAGS>;

/** A path without its scheme and host, and blind to what a JVM in an ASCII locale would garble. */
function comparable(path: string, lossy: boolean): string {
  const bare = path.replace(/^[a-z][a-z\d+.-]*:(?:\/\/[^/]*)?/i, '');
  return lossy ? bare.replace(/[^ ->@-~]+/g, '?') : bare;
}

function sourceOf(sources: Source[], file: string): Source {
  for (const lossy of [false, true]) {
    const found = sources.filter(({ path }) =>
      `${comparable(file, lossy)}/`.startsWith(`${comparable(path, lossy)}/`),
    );
    if (found.length === 1) return found[0];
  }
  if (sources.length === 1) return sources[0];
  throw new BloomstreamError(`the task's input, ${file}, is none of the step's sources`);
}

function tableOptions(flags: TableFlags): TableOptions {
  const { decimal, delimiter, escaped } = flags;
  if (decimal !== undefined && decimal !== 'point' && decimal !== 'comma') {
    throw new UsageError(`--decimal takes point or comma, not "${decimal}"`);
  }
  return {
    delimiter: delimiter === undefined ? undefined : checkDelimiter(delimiter),
    header: flags['no-header'] ? false : flags.header,
    quotes: flags['no-quotes'] ? false : flags.quotes,
    escaped,
    decimal,
  };
}

/** Without an engine's word on the input, a task works out its form from the first lines. */
function sniffStdin(flags: TableFlags, names: string[], start: number): Split {
  const read = stdinReader();
  const label = process.env.mapreduce_map_input_file ?? 'stdin';
  const head: Head = { bytes: Buffer.alloc(0), whole: false };
  for (let wanted; (wanted = headBytesWanted(head)) > 0;) {
    head.bytes = Buffer.concat([
      head.bytes,
      readFully(read, Buffer.allocUnsafe(wanted - head.bytes.length)),
    ]);
    head.whole = head.bytes.length < wanted;
  }
  refuseOtherFiles(head.bytes, label);
  const encoding = markedEncoding(head.bytes) ?? UTF8;
  const form = compressionOf(head.bytes) ?? (isParquet(head.bytes) ? 'Parquet' : encoding);
  if (form !== UTF8) {
    throw new BloomstreamError(
      `${label} is ${form}, and a bare task reads plain UTF-8; pipe it through \`bloomstream convert FILE -\``,
    );
  }
  const options = { ...tableOptions(flags), names, ...(start > 0 && { header: false }) };
  const { layout, remarks } = sniffLayout(head.bytes.toString(), head.whole, label, options);
  for (const remark of remarks) say(`bloomstream: warning: ${remark}`);
  return {
    source: { ...layout, table: 'input', label, path: label },
    start,
    read: unread(head.bytes, read),
  };
}

/** This mapper's input. `names` are columns that a header would have. */
export function openSplit(flags: TableFlags, names: string[] = []): Split {
  const start = Number(process.env.mapreduce_map_input_start ?? 0);
  if (flags.sources === undefined) return sniffStdin(flags, names, start);
  const sources = JSON.parse(readFileSync(flags.sources, 'utf8')) as Source[];
  const source = sourceOf(sources, process.env.mapreduce_map_input_file ?? '');
  return { source, start, read: stdinReader() };
}
