/**
 * Breadth-first search on the graph of people and titles. The `credits` dataset holds its edges, as
 * PERSON, TITLE. Each hop's output is its frontier, as messages NODE, SENDER, DISTANCE.
 *
 * The graph has two kinds of node, so a node's neighbours are one hop nearer the source or one hop
 * further, and all the nearer ones write to it at once. A node that never writes back to its senders
 * is therefore never reached again, and no record of visited nodes is needed.
 */
import { list, required, text, toggle, value, type Values } from '../../base/flags';
import { MIB } from '../../base/limits';
import { fileChunks } from '../../base/lines';
import type { Chunks } from '../../base/read';
import { escapeField, NULL } from '../../base/text';
import { whole } from '../../base/values';
import { stdout } from '../../base/writer';
import { Prefilter } from '../../filters/rows/prefilter';
import { extentOf, SideTable } from '../../joins/tasks/side-table';
import { Input } from '../../streaming/input';
import { count } from '../../streaming/report';
import { sideFileReader } from '../../streaming/side-file';
import { TABLE_FLAGS } from '../../streaming/sources';
import { eachGroup } from '../../streaming/stdin';
import type { Value } from '../../table/fields';
import { Projection, type KeyFilter, type Template } from '../../table/projection';
import { FieldForm, Match } from '../../wasm/constants';
import { countLines } from '../../wasm/lines';

const [CREDITS, START] = ['credits', 'hop0'];
/** The columns of a message. */
const [NODE, SENDER, DISTANCE] = [0, 1, 2];

/** Tags that sort a node's messages before its edges. */
const [MESSAGE, EDGE] = ['0', '1'];

const HOP = { hop: required(value('The number of this hop, from 1', whole())) };

/** A degree is two hops: to titles, and on to their people. */
function distanceAt(hop: number): number {
  return Math.ceil(hop / 2);
}

/** The columns of `credits` that hold a hop's nodes, and their neighbours. */
function endsAt(hop: number): number[] {
  return hop % 2 === 1 ? [0, 1] : [1, 0];
}

/** Pages of lines from the input, and from side files of messages. In `parts`, a number stands for that column. */
async function* pagesOf(
  input: Input,
  parts: (number | string)[],
  sideFiles: string[] = [],
  filter?: KeyFilter,
): Chunks {
  const columns = parts.filter((part) => typeof part === 'number');
  const template: Template = parts.map((part) =>
    typeof part === 'string' ? part : { column: columns.indexOf(part), form: FieldForm.Text },
  );
  const lineOf = (row: Value[]): string =>
    template
      .map((part) => (typeof part === 'string' ? part : escapeField(row[part.column])))
      .join('');
  const projection = new Projection(template, lineOf, filter);
  yield* input.pages(() => columns, projection);
  for (const path of sideFiles)
    for await (const reader of sideFileReader(path, DISTANCE + 1, columns))
      yield* projection.pages(reader);
}

export const FRONTIER_FLAGS = { ...HOP, target: text() };

export const SPREAD_FLAGS = {
  ...TABLE_FLAGS,
  ...FRONTIER_FLAGS,
  with: required(text("The frontier's messages")),
};

/**
 * A whole hop without a shuffle, for a frontier that a mapper can hold. A neighbour that wrote to any
 * node of the frontier wrote to this one too, so one set of senders serves for all.
 */
export async function spread(flags: Values<typeof SPREAD_FLAGS>): Promise<void> {
  const extent = extentOf(flags.with);
  const [nodes, senders] = [new SideTable(extent), new SideTable(extent)];
  for (const chunk of fileChunks(flags.with)) {
    nodes.match(chunk, Match.New, NODE);
    senders.match(chunk, Match.New, SENDER);
  }
  const [node, neighbour] = endsAt(flags.hop);
  const message = [neighbour, '\t', node, `\t${distanceAt(flags.hop)}`];
  const toTarget = `\n${escapeField(flags.target ?? '')}\t`;
  for await (const page of pagesOf(await Input.open(flags), message)) {
    const onward = senders.match(nodes.match(page, Match.Known, SENDER), Match.Unknown, NODE);
    if (flags.target !== undefined && `\n${onward.toString()}`.includes(toTarget))
      count('target reached');
    count('frontier', countLines(onward));
    stdout.bytes(onward);
  }
}

export const HOP_FLAGS = {
  ...TABLE_FLAGS,
  ...HOP,
  frontier: required(text("The frontier's messages")),
  sieved: toggle('They come as a filter of their nodes'),
};

export async function mapHop(flags: Values<typeof HOP_FLAGS>): Promise<void> {
  const input = await Input.open(flags);
  if (input.source.table !== CREDITS) {
    for await (const page of pagesOf(input, [NODE, `\t${MESSAGE}\t`, SENDER])) stdout.bytes(page);
    return;
  }
  const [node, neighbour] = endsAt(flags.hop);
  const filter = flags.sieved ? Prefilter.fromFilter(flags.frontier) : undefined;
  const frontier = filter ? undefined : SideTable.load(flags.frontier, { distinct: true });
  for await (const page of pagesOf(input, [node, `\t${EDGE}\t`, neighbour], [], filter))
    stdout.bytes(frontier?.match(page, Match.Known) ?? page);
}

export function reduceHop(flags: Values<typeof FRONTIER_FLAGS>): void {
  const distance = distanceAt(flags.hop);
  const target = escapeField(flags.target ?? '');
  let messages = 0;

  eachGroup((node) => {
    // The node's senders, and the neighbours that it has written to. Undefined for a false positive of the prefilter.
    let contacted: Set<string> | undefined;
    return {
      add(rest) {
        const neighbour = rest.slice(MESSAGE.length + 1);
        if (rest[0] === MESSAGE) {
          (contacted ??= new Set()).add(neighbour);
        } else if (contacted && !contacted.has(neighbour)) {
          contacted.add(neighbour);
          stdout.line(`${neighbour}\t${node}\t${distance}`);
          messages++;
          if (neighbour === target) count('target reached');
        }
      },
    };
  });
  count('frontier', messages);
}

/** A person has many credits. Remembering this many people keeps most repeats out of the shuffle. */
const REMEMBERED = { rows: 2 ** 19, bytes: 16 * MIB };

export const DISTANCE_FLAGS = {
  ...TABLE_FLAGS,
  also: list('More messages, which the mapper of hop0 reads. They need no task of their own'),
};

export async function mapDistances(flags: Values<typeof DISTANCE_FLAGS>): Promise<void> {
  const input = await Input.open(flags);
  const seen = new SideTable(REMEMBERED);
  const { table } = input.source;
  const parts = table === CREDITS ? [0, `\t${NULL}`] : [NODE, '\t', DISTANCE];
  for await (const page of pagesOf(input, parts, table === START ? flags.also : []))
    stdout.bytes(seen.match(page, Match.New));
}
