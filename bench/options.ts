import { parseArgs } from 'node:util';
import { cases } from './cases';
import type { Case, Settings } from './harness/case';

export const usage = `Usage: npm run bench -- [CASE...] [--runs N] [--scale F] [--against DIR] [--list]

  CASE           the cases to run (default: all)
  --runs N       runs of every contestant (default: set by each case, fewer for slow ones)
  --scale F      multiply the generated data's size by F; such results are not published
  --against DIR  race our commands with those of another built checkout; nothing is published
  --list         name the cases and run nothing`;

export interface Options extends Settings {
  cases: readonly Case[];
  list: boolean;
  help: boolean;
  /** Set when the benchmark has restarted itself inside scripts/with-*.sh. */
  servicesUp: boolean;
}

function findCase(name: string): Case {
  const found = cases.find((candidate) => candidate.name === name);
  if (found) return found;
  throw new Error(`No case is called ${name}. Choose from ${cases.map((c) => c.name).join(', ')}.`);
}

export function parseOptions(args: string[]): Options {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      runs: { type: 'string' },
      scale: { type: 'string', default: '1' },
      against: { type: 'string' },
      list: { type: 'boolean', default: false },
      help: { type: 'boolean', short: 'h', default: false },
      'services-up': { type: 'boolean', default: false },
    },
  });
  const runs = values.runs === undefined ? undefined : Number(values.runs);
  if (runs !== undefined && !(Number.isInteger(runs) && runs >= 1)) {
    throw new Error(`--runs takes a whole number from 1, not ${values.runs}.`);
  }
  const scale = Number(values.scale);
  if (!(Number.isFinite(scale) && scale >= 0.001)) {
    throw new Error(`--scale takes a number from 0.001, not ${values.scale}.`);
  }
  return {
    cases: positionals.length > 0 ? positionals.map(findCase) : cases,
    runs,
    scale,
    against: values.against,
    list: values.list,
    help: values.help,
    servicesUp: values['services-up'],
  };
}
