/**
 * A join whose held side goes to every mapper. One mapper cannot tell that a held row never matches,
 * so where such rows are kept, a step with `--keys-only` first finds the keys that do.
 */
import { UsageError } from '../../base/errors';
import { required, text, toggle, type Values } from '../../base/flags';
import { stdout } from '../../base/writer';
import { Input } from '../../streaming/input';
import { count } from '../../streaming/report';
import { TABLE_FLAGS } from '../../streaming/sources';
import { Match } from '../../wasm/constants';
import { JOIN_FLAGS, JoinSide } from './join';
import { layoutsOf, Results } from './results';
import { SideTable } from './side-table';

export const BROADCAST_FLAGS = {
  ...TABLE_FLAGS,
  ...JOIN_FLAGS,
  with: required(text('The held side, as the join-tag mapper emits it')),
  'keys-only': toggle('Emit each key that has a match, and no rows'),
  met: text('Those keys. With them, the held side is read too, for its unmatched rows'),
};

export async function joinBroadcast(flags: Values<typeof BROADCAST_FLAGS>): Promise<void> {
  const input = await Input.open(flags);
  const side = JoinSide.of(flags, input.source);
  const pages = input.pages((source) => side.placesIn(source), side.tagger(flags['keys-only']));
  if (flags['keys-only']) {
    const held = SideTable.load(flags.with, { distinct: true });
    for await (const page of pages) stdout.bytes(held.match(page, Match.FirstKnown));
    return;
  }

  const path = side.isHeld ? flags.met : flags.with;
  if (path === undefined) throw new UsageError('rows of the held side need --met');
  const layouts = layoutsOf(flags, side.name);
  // The other side's mappers make the pairs.
  if (side.isHeld) layouts[0] = undefined;
  const table = SideTable.load(path, {
    distinct: layouts[0] === undefined,
    extraBytes: Results.footprint(layouts),
  });
  const results = new Results(table.kernel, layouts);
  for await (const page of pages) results.drain(table.probe(page));
  if (!side.isHeld) count('matched', results.matched);
}
