/**
 * Breadth-first search on the graph of people and titles. The `credits` dataset holds its edges, as
 * PERSON, TITLE. Each hop's output is its frontier, as messages NODE, SENDER, HOP.
 *
 * The graph has two kinds of node, so a node's neighbours are one hop nearer the source or one hop
 * further, and all the nearer ones write to it at once. A node that never writes back to its senders
 * is therefore never reached again, and no record of visited nodes is needed.
 */
import { required, text, toggle, value, type Values } from '../../base/flags';
import { detached, escapeField, NULL } from '../../base/text';
import { whole } from '../../base/values';
import { stdout } from '../../base/writer';
import type { Value } from '../../inputs/rows/fields';
import { Sieve } from '../../joins/tasks/sieve';
import { Input } from '../../streaming/input';
import { count } from '../../streaming/report';
import { TABLE_FLAGS } from '../../streaming/sources';
import { eachGroup } from '../../streaming/stdin';

const CREDITS = 'credits';

/** Tags that sort a node's messages before its edges. */
const [MESSAGE, EDGE] = ['0', '1'];

const HOP = { hop: required(value('The number of this hop, from 1', whole())) };

export const HOP_FLAGS = {
  ...TABLE_FLAGS,
  ...HOP,
  frontier: required(text("The frontier's messages")),
  sieved: toggle('They come as a filter of their nodes'),
};

export async function mapHop(flags: Values<typeof HOP_FLAGS>): Promise<void> {
  const input = new Input(flags);
  const emit = (tag: string) => (row: Value[]) =>
    stdout.line(`${escapeField(row[0])}\t${tag}\t${escapeField(row[1])}`);
  if (input.source.table !== CREDITS)
    return input.read(
      () => [0, 1],
      (reader) => reader.eachRow(emit(MESSAGE)),
    );

  const fromPeople = flags.hop % 2 === 1;
  const sieve = flags.sieved
    ? Sieve.fromFilter(flags.frontier)
    : await Sieve.fromKeys(flags.frontier);
  return input.read(
    () => (fromPeople ? [0, 1] : [1, 0]),
    (reader) => sieve.eachRow(reader, emit(EDGE)),
  );
}

export const FRONTIER_FLAGS = { ...HOP, target: text() };

export function reduceHop(flags: Values<typeof FRONTIER_FLAGS>): void {
  const { hop } = flags;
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
          stdout.line(`${neighbour}\t${node}\t${hop}`);
          messages++;
          if (neighbour === target) count('target reached');
        }
      },
    };
  });
  count('frontier', messages);
}

/** People are credited many times over; remembering some spares the shuffle most repeats. */
const REMEMBERED = 2 ** 19;

export function mapDistances(flags: Values<typeof TABLE_FLAGS>): Promise<void> {
  const input = new Input(flags);
  const isCredits = input.source.table === CREDITS;
  const seen = new Set<string>();
  const emit = (row: Value[]): void => {
    const person = escapeField(row[0]);
    if (seen.has(person)) return;
    if (seen.size === REMEMBERED) seen.clear();
    seen.add(detached(person));
    stdout.line(`${person}\t${isCredits ? NULL : Number(row[1]) / 2}`);
  };
  return input.read(
    () => (isCredits ? [0] : [0, 2]),
    (reader) => reader.eachRow(emit),
  );
}
