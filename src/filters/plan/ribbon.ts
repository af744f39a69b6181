/** What is said of a ribbon set, from its catalog. */
import { ensure, located } from '../../base/errors';
import { MAX_RIBBON_CLASSES } from '../../base/limits';
import { readLines } from '../../base/lines';
import { sum } from '../../base/units';
import { partName } from '../../files/file-system';
import { RIBBON } from '../../sets/formats/format';
import { shardBytes, type Catalog } from '../../sets/ribbon/catalog';
import { ribbonSizes } from '../../sets/ribbon/set';
import { indexShards, type StoredRibbon } from '../../sets/store/ribbon';
import { catalogOf, type IndexEntry } from '../../sets/store/shard-index';
import type { Chain } from '../../steps/chain';
import {
  rateOf,
  totalsOf,
  type ClassResult,
  type Result,
  type RibbonFigures,
} from '../report/results';
import { checkClassCount } from '../rows/classes';

const OUTPUT = "the step's output";

/** Catalogs the reducers' parts where they lie, under the names that they will have in the output. */
async function indexInPlace(chain: Chain): Promise<StoredRibbon> {
  const parts = await chain.remoteParts(RIBBON);
  const lines = (await chain.fetchExtracted(RIBBON, 'shards')).flatMap(readLines);
  const entries = lines.map((line) => JSON.parse(line) as IndexEntry);
  const files = parts.map(({ bytes }, number) => ({ name: partName(number), bytes }));
  const catalog = located(OUTPUT, () => catalogOf(entries, files));
  return {
    catalog,
    paths: parts.map(({ path }) => path),
    url: chain.datasets.output(RIBBON)?.path,
  };
}

/** The set that the step `ribbon` left, with every row accounted for. */
export async function builtRibbon(chain: Chain): Promise<StoredRibbon> {
  const stored = chain.staysOnCluster(RIBBON)
    ? await indexInPlace(chain)
    : indexShards(await chain.datasets.parts(RIBBON), OUTPUT);
  const { classes } = stored.catalog;
  checkClassCount(classes.length, MAX_RIBBON_CLASSES);
  ensure(classes.length > 0, 'the input is empty: it has no rows');
  const sent = chain.counter(RIBBON, 'rows') - chain.counter(RIBBON, 'rejected');
  const received = sum(classes.map(({ rows }) => rows));
  ensure(sent === received, `the mappers took ${sent} rows, and the reducers got ${received}`);
  return stored;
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
