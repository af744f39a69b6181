import { readFileSync } from 'node:fs';
import { BloomstreamError, ensure } from '../base/errors';
import { pick, text, toggle, type Values } from '../base/flags';
import { readFully, unread } from '../base/lines';
import { archiveOf, codecOf, isParquet } from '../compression/kinds';
import { closeArchives } from '../compression/unpack';
import { headBytesWanted, inferLayout, type Head, type InferOptions } from '../inputs/infer';
import { refuseOtherFiles } from '../inputs/infer/content';
import { markedEncoding, UTF8 } from '../inputs/infer/encoding';
import { DIALECT_FLAGS } from '../inputs/infer/flags';
import type { Source } from '../table/layout';
import type { Split, TextSplit } from '../table/reader';
import { logLine } from './report';
import { stdinReader } from './stdin';
import { readTickets, withSplit } from './descriptors';

/** Flags of every mapper. An engine passes `--sources`; the dialect's describe a bare task's stdin. */
export const TABLE_FLAGS = {
  sources: text(),
  strict: toggle('Fail on the first bad row'),
  ...DIALECT_FLAGS,
};

export type TableFlags = Values<typeof TABLE_FLAGS>;

/** What a task that works out its input's form knows of the columns that it wants. */
export type Wanted = Pick<InferOptions, 'names' | 'keepsKeys' | 'mayBeList'>;

/** A path without its scheme and host, and blind to what a JVM in an ASCII locale would garble. */
function comparable(path: string, lossy: boolean): string {
  const bare = path.replace(/^[a-z][a-z\d+.-]*:(?:\/\/[^/]*)?/i, '');
  return lossy ? bare.replace(/[^ ->@-~]+/g, '?') : bare;
}

/** The one source with this path, or all whose tickets lie there. */
function sourcesOf(sources: Source[], file: string): Source[] {
  for (const lossy of [false, true]) {
    const found = sources.filter(({ path }) =>
      `${comparable(file, lossy)}/`.startsWith(`${comparable(path, lossy)}/`),
    );
    if (new Set(found.map(({ path }) => path)).size === 1) return found;
  }
  if (sources.every(({ path }) => path === sources[0].path)) return sources;
  throw new BloomstreamError(`the task's input, ${file}, is none of the step's sources`);
}

/** Without an engine's word on the input, a task works out its form from the first lines. */
function sniffStdin(flags: TableFlags, wanted: Wanted, start: number): TextSplit {
  const read = stdinReader();
  const label = process.env.mapreduce_map_input_file ?? 'stdin';
  const head: Head = { bytes: Buffer.alloc(0), whole: false };
  for (let goal; (goal = headBytesWanted(head)) > 0;) {
    head.bytes = Buffer.concat([
      head.bytes,
      readFully(read, Buffer.allocUnsafe(goal - head.bytes.length)),
    ]);
    head.whole = head.bytes.length < goal;
  }
  refuseOtherFiles(head.bytes, label);
  const encoding = markedEncoding(head.bytes) ?? UTF8;
  const form =
    codecOf(head.bytes) ?? archiveOf(head.bytes) ?? (isParquet(head.bytes) ? 'Parquet' : encoding);
  if (form !== UTF8) {
    throw new BloomstreamError(
      `${label} is ${form}, and a bare task reads plain UTF-8; pipe it through \`bloomstream convert FILE -\``,
    );
  }
  const options = { ...pick(DIALECT_FLAGS, flags), ...wanted, ...(start > 0 && { header: false }) };
  const { layout, warnings } = inferLayout(head.bytes.toString(), head.whole, label, options);
  for (const doubt of warnings) logLine(`bloomstream: warning: ${doubt}`);
  return {
    source: { ...layout, table: 'input', label, path: label },
    start,
    read: unread(head.bytes, read),
  };
}

/** What a mapper is to read: its stdin, or what the tickets there name. */
export interface Assignment {
  /** The first of its sources. All are of one table. */
  source: Source;
  eachSplit(use: (split: Split) => Promise<void>): Promise<void>;
}

export function ofStdin(split: TextSplit): Assignment {
  return {
    source: split.source,
    async eachSplit(use) {
      await use(split);
      // Hadoop fails a task that leaves input unread.
      for (
        const rest = Buffer.allocUnsafe(65536);
        typeof split.read === 'function' && split.read(rest) > 0;
      );
    },
  };
}

export function openAssignment(flags: TableFlags, wanted: Wanted = { names: [] }): Assignment {
  const start = Number(process.env.mapreduce_map_input_start ?? 0);
  if (flags.sources === undefined) return ofStdin(sniffStdin(flags, wanted, start));
  const all = JSON.parse(readFileSync(flags.sources, 'utf8')) as Source[];
  const sources = sourcesOf(all, process.env.mapreduce_map_input_file ?? '');
  const [source] = sources;
  if (source.data === undefined) return ofStdin({ source, start, read: stdinReader() });
  const byId = new Map(sources.map((each) => [each.id, each]));
  const tickets = readTickets(stdinReader());
  return {
    source,
    async eachSplit(use) {
      for (const ticket of tickets) {
        const named = byId.get(ticket.id);
        ensure(named !== undefined, "a ticket names none of the step's sources");
        await withSplit(named, ticket, use);
      }
      await closeArchives();
    },
  };
}
