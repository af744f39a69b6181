/** What is said of a ribbon set, from its catalog. */
import { statSync } from 'node:fs';
import { ensure, located } from '../../base/errors';
import { MAX_RIBBON_CLASSES } from '../../base/limits';
import { readLines } from '../../base/lines';
import { sum } from '../../base/units';
import { partName } from '../../files/file-system';
import { RIBBON } from '../../sets/formats/format';
import { shardBytes, type Catalog } from '../../sets/ribbon/catalog';
import { ribbonSizes } from '../../sets/ribbon/set';
import type { StoredRibbon } from '../../sets/store/ribbon';
import { catalogOf, indexFiles, type IndexEntry } from '../../sets/store/shard-index';
import type { Chain } from '../../steps/chain';
import {
  rateOf,
  totalsOf,
  type ClassResult,
  type Result,
  type RibbonFigures,
} from '../report/results';
import { checkClassCount } from '../rows/classes';

export const OUTPUT = "the step's output";

/** The shards that a step's reducers wrote. `url` is set if they stay on the cluster. */
export interface IndexedOutput {
  entries: IndexEntry[];
  parts: { path: string; bytes: number }[];
  url?: string;
}

export async function indexOutput(chain: Chain, step: string): Promise<IndexedOutput> {
  if (chain.staysOnCluster(step)) {
    const parts = await chain.remoteParts(step);
    const lines = (await chain.fetchExtracted(step, 'shards')).flatMap(readLines);
    const entries = lines.map((line) => JSON.parse(line) as IndexEntry);
    return { entries, parts, url: chain.datasets.output(step)?.path };
  }
  const paths = await chain.datasets.parts(step);
  const entries = located(OUTPUT, () => [...indexFiles(paths)]);
  return { entries, parts: paths.map((path) => ({ path, bytes: statSync(path).size })) };
}

/** Throws unless every row that a step's mappers took has reached a reducer. */
export function checkReceived(chain: Chain, step: string, received: number): void {
  const sent = chain.counter(step, 'rows') - chain.counter(step, 'rejected');
  ensure(sent === received, `the mappers took ${sent} rows, and the reducers got ${received}`);
}

/** The set that the step `ribbon` left. Its files have the names that they would have in the output. */
export async function builtRibbon(chain: Chain): Promise<StoredRibbon> {
  const { entries, parts, url } = await indexOutput(chain, RIBBON);
  const files = parts.map(({ bytes }, number) => ({ name: partName(number), bytes }));
  const catalog = located(OUTPUT, () => catalogOf(entries, files));
  const { classes } = catalog;
  checkClassCount(classes.length, MAX_RIBBON_CLASSES);
  ensure(classes.length > 0, 'the input is empty: it has no rows');
  checkReceived(chain, RIBBON, sum(classes.map(({ rows }) => rows)));
  return { catalog, paths: parts.map(({ path }) => path), url };
}

export function ribbonFigures({ totals, settings, classes }: Catalog): RibbonFigures {
  const { keys, sharedKeys, strangers: tested, accepted } = totals;
  const [claims, trials] = [sum(classes.map((each) => each.accepted)), tested * classes.length];
  const strangers = { tested, accepted, ...rateOf(claims, trials) };
  return { keys, sharedKeys, closed: settings.p === null, strangers };
}

/** The reducers asked their shards for every key, and would have failed on a wrong answer. */
export function ribbonResult(catalog: Catalog, rejected: number): Result {
  const { multipositive } = catalog.totals;
  const rows = sum(catalog.classes.map((each) => each.rows));
  const classes = ribbonSizes(catalog).map((built, i): ClassResult => {
    const [tp, tn, { accepted }] = [built.n, rows - built.n, catalog.classes[i]];
    return { ...built, tp, fp: 0, tn, fn: 0, ...rateOf(0, tn), accepted };
  });
  const totals = totalsOf({ rows, rejected, multipositive, tested: rows }, classes);
  const [p, bytes] = [catalog.settings.p, shardBytes(catalog)];
  return { ...totals, p, format: RIBBON, bytes, ...ribbonFigures(catalog), classes };
}
