// The check of a ribbon set: the job's own report, and a sample of the input through `lookup`.
import { execFileSync } from 'node:child_process';
import { closeSync, openSync, readFileSync, readSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { Ratings } from '../data/ratings';
import type { Check } from '../harness/case';
import { readJson } from '../harness/contestants';
import { fromRoot } from '../harness/paths';
import { expectEqual, expectErrorNear } from './expect';

const SAMPLE_BYTES = 2 ** 18;

interface RibbonReport {
  rows: number;
  keys: number;
  multipositive: number;
  strangers: { tested: number; fpr: number };
  classes: { n: number }[];
}

/** Rows from the middle of a file of ratings, as `lookup` should answer them. */
function sampleAnswers(file: string): string[] {
  let bytes = Buffer.alloc(SAMPLE_BYTES);
  if (file.endsWith('.gz')) bytes = gunzipSync(readFileSync(file)).subarray(0, SAMPLE_BYTES);
  else {
    const fd = openSync(file, 'r');
    bytes = bytes.subarray(
      0,
      readSync(fd, bytes, 0, SAMPLE_BYTES, Math.floor(statSync(file).size / 2)),
    );
    closeSync(fd);
  }
  const rows = bytes.toString().split('\n').slice(1, -1);
  return rows
    .map((row) => row.split('\t'))
    .map(([key, rating]) => `${key}\t${Math.floor(Number(rating) + 0.5)}`);
}

/** The size of a set that has had no update: its shards and its catalog. */
export function setBytes(folder: string): number {
  return statSync(join(folder, 'shards.ribbon')).size + statSync(join(folder, 'ribbon.json')).size;
}

/** A closed set has no `p`. */
export function rightRibbon(
  { file, rows, classSizes }: Ratings,
  p?: number,
  output = 'filters',
): Check {
  return ({ stdout, folder }) => {
    const { keys, multipositive, strangers, classes } = readJson<RibbonReport>(stdout);
    expectEqual('the number of keys', keys, rows);
    expectEqual('the number of ambiguous keys', multipositive, 0);
    expectEqual("the classes' sizes", classes.map(({ n }) => n).join(), classSizes.join());
    const trials = strangers.tested * classes.length;
    if (p !== undefined) expectErrorNear(p, strangers.fpr * trials, trials);

    const set = resolve(folder, output);
    const answers = sampleAnswers(file);
    const found = execFileSync(process.execPath, [fromRoot('dist/cli.js'), 'lookup', set, '-q'], {
      input: answers.map((answer) => answer.replace(/\t.*/, '\n')).join(''),
      encoding: 'utf8',
    });
    expectEqual(
      "whether lookup gives a sample's ratings",
      found === `${answers.join('\n')}\n`,
      true,
    );

    const filterBytes = setBytes(set);
    return {
      bitsPerKey: (8 * filterBytes) / rows,
      filterBytes,
      ...(p !== undefined && { errorRate: strangers.fpr }),
    };
  };
}
