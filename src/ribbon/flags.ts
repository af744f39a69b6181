import { UsageError } from '../base/errors';
import { numeric } from '../base/units';
import { DEFAULT_FPP } from '../bloom/filter';
import { checkKeying } from '../bloom/formats';
import { checkFpp } from '../bloom/sizing';
import type { Order } from './lines';

export const RIBBON = 'ribbon';

/** As a command and a bare mapper both take them. */
export interface RibbonFlags {
  format?: string;
  'key-type'?: string;
  fpp?: string;
  closed?: boolean;
  seed?: string;
  capacity?: string;
  exact?: boolean;
  strategy?: string;
}

/** Refuses what cannot apply. */
export function checkRibbonFlags({
  format,
  closed,
  fpp,
  capacity,
  exact,
  strategy,
}: RibbonFlags): void {
  const refuse = (given: unknown, reason: string): void => {
    if (given) throw new UsageError(reason);
  };
  if (format !== RIBBON) return refuse(closed, '--closed needs --format ribbon');
  refuse(
    capacity,
    '--capacity does not apply to a ribbon set: each shard is sized for the keys that it gets',
  );
  refuse(
    exact,
    '--exact does not apply to a ribbon set: every input key gets just its own classes already',
  );
  refuse(strategy, '--strategy does not apply to a ribbon set: mappers always send hashes');
  refuse(closed && fpp, '-p does not apply to a closed set, which refuses no stranger');
}

export function buildOrder(flags: RibbonFlags): Order {
  return {
    keyType: checkKeying(undefined, flags['key-type']).keyType,
    p: flags.closed ? null : checkFpp(numeric(flags.fpp ?? String(DEFAULT_FPP), 'fpp')),
    seed: numeric(flags.seed ?? '0', 'seed'),
  };
}

export const CLOSED_MEANS =
  'refuses no stranger: a key of its input gets exactly its classes, and any other key gets arbitrary ones';
