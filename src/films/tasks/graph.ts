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
import { countLines, fileChunks } from '../../base/lines';
import { escapeField, NULL } from '../../base/text';
import { whole } from '../../base/values';
import { stdout } from '../../base/writer';
import type { Value } from '../../table/fields';
import type { TableReader } from '../../table/reader';
import { Projection, type Template } from '../../table/projection';
import { extentOf, SideTable } from '../../joins/tasks/side-table';
import { Sieve } from '../../joins/tasks/sieve';
import { Input } from '../../streaming/input';
import { count } from '../../streaming/report';
import { TABLE_FLAGS } from '../../streaming/sources';
import { eachGroup } from '../../streaming/stdin';
import { readSideFile } from '../../streaming/side-file';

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

/** Reads pages of lines from the input, and from side files of messages. In `parts`, a number stands for that column. */
async function readPages(
  input: Input,
  parts: (number | string)[],
  take: (page: Buffer) => void,
  sideFiles: string[] = [],
): Promise<void> {
  const columns = parts.filter((part) => typeof part === 'number');
  const template: Template = parts.map((part) =>
    typeof part === 'string' ? part : { column: columns.indexOf(part), form: 'text' },
  );
  const lineOf = (row: Value[]): string =>
    template
      .map((part) => (typeof part === 'string' ? part : escapeField(row[part.column])))
      .join('');
  const projection = new Projection(template, lineOf, take);
  const read = (reader: TableReader): Promise<void> => projection.read(reader);
  await input.read(() => columns, read);
  for (const path of sideFiles) await readSideFile(path, DISTANCE + 1, columns, read);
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
    nodes.sift(chunk, 'new', NODE);
    senders.sift(chunk, 'new', SENDER);
  }
  const [node, neighbour] = endsAt(flags.hop);
  const message = [neighbour, '\t', node, `\t${distanceAt(flags.hop)}`];
  const toTarget = `\n${escapeField(flags.target ?? '')}\t`;
  await readPages(new Input(flags), message, (page) => {
    const onward = senders.sift(nodes.sift(page, 'known', SENDER), 'unknown', NODE);
    if (flags.target !== undefined && `\n${onward.toString()}`.includes(toTarget))
      count('target reached');
    count('frontier', countLines(onward));
    stdout.bytes(onward);
  });
}

export const HOP_FLAGS = {
  ...TABLE_FLAGS,
  ...HOP,
  frontier: required(text("The frontier's messages")),
  sieved: toggle('They come as a filter of their nodes'),
};

export function mapHop(flags: Values<typeof HOP_FLAGS>): Promise<void> {
  const input = new Input(flags);
  if (input.source.table !== CREDITS)
    return readPages(input, [NODE, `\t${MESSAGE}\t`, SENDER], (page) => stdout.bytes(page));

  const [node, neighbour] = endsAt(flags.hop);
  const sieve = flags.sieved
    ? new Sieve(flags.frontier)
    : SideTable.load(flags.frontier, { distinct: true });
  return readPages(input, [node, `\t${EDGE}\t`, neighbour], (page) =>
    stdout.bytes(sieve.sift(page, 'known')),
  );
}

export function reduceHop(flags: Values<typeof FRONTIER_FLAGS>): void {
  const distance = distanceAt(flags.hop);
  const target = escapeField(flags.target ?? '');
  let messages = 0;

  eachGroup((node) => {
    // Stays empty for a node whose edges only slipped through the filter.
    let known: Set<string> | undefined;
    return {
      add(rest) {
        const neighbour = rest.slice(MESSAGE.length + 1);
        if (rest[0] === MESSAGE) {
          (known ??= new Set()).add(neighbour);
        } else if (known && !known.has(neighbour)) {
          known.add(neighbour);
          stdout.line(`${neighbour}\t${node}\t${distance}`);
          messages++;
          if (neighbour === target) count('target reached');
        }
      },
    };
  });
  count('frontier', messages);
}

/** People are credited many times over; remembering some spares the shuffle most repeats. */
const REMEMBERED = { rows: 2 ** 19, bytes: 16 * MIB };

export const DISTANCE_FLAGS = {
  ...TABLE_FLAGS,
  also: list('More messages, which the mapper of hop0 reads. They need no task of their own'),
};

export function mapDistances(flags: Values<typeof DISTANCE_FLAGS>): Promise<void> {
  const input = new Input(flags);
  const seen = new SideTable(REMEMBERED);
  const parts = input.source.table === CREDITS ? [0, `\t${NULL}`] : [NODE, '\t', DISTANCE];
  return readPages(
    input,
    parts,
    (page) => stdout.bytes(seen.sift(page, 'new')),
    input.source.table === START ? flags.also : [],
  );
}
