import { UsageError } from '../../base/errors';
import { stdout } from '../../base/writer';
import { completionScript } from './completion';
import { averageRating } from './average-rating';
import { build } from './build';
import { cluster } from './cluster';
import { command, type Command } from './command';
import { convert } from './convert';
import { count } from './count';
import { dedupe } from './dedupe';
import { degrees } from './degrees';
import { demo } from './demo';
import { describe } from './describe';
import { doctor } from './doctor';
import { filter } from './filter';
import { inspect } from './inspect';
import { job } from './job';
import { join } from './join';
import { lookup } from './lookup';
import { merge } from './merge';
import { put } from './put';
import { query } from './query';
import { run } from './run';
import { serve } from './serve';
import { stage } from './stage';
import { sweep } from './sweep';
import { test } from './test';
import { update } from './update';

const completion = command({
  name: 'completion',
  takes: '[bash|zsh]',
  summary: 'Print a script that completes commands and flags in bash and zsh',
  flags: {},
  examples: ['completion > ~/.local/share/bash-completion/completions/bloomstream'],
  run([shell = 'bash']) {
    if (shell !== 'bash' && shell !== 'zsh')
      throw new UsageError(`completion is for bash and zsh, not "${shell}"`);
    stdout.line(completionScript(Object.values(SECTIONS).flat()));
  },
});

/** Every command, under its heading in the help. */
export const SECTIONS: Record<string, Command[]> = {
  'Build and measure filters': [demo, run, count, build, test, sweep],
  'Use filters': [lookup, filter, update, serve, dedupe, inspect, merge],
  'Tables and films': [describe, join, degrees, averageRating, query, convert, job],
  'Clusters and set-up': [cluster, put, doctor, completion],
};
export const COMMANDS = [...Object.values(SECTIONS).flat(), stage];
