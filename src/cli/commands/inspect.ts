import { tabulate } from '../../base/text-table';
import { formatPercent, formatRate, plural } from '../../base/units';
import { stdout } from '../../base/writer';
import { CLUSTER_FLAGS } from '../../engines/flags';
import { LOAD_FLAGS, loadOptions } from '../../filters/flags';
import { isOverfull, warnOfOverfull } from '../../filters/plan/overfull';
import { ribbonFigures } from '../../filters/plan/ribbon';
import { withFilters } from '../../filters/plan/stored';
import { patchFigures, patchSentence } from '../../filters/report/changes';
import { builtTable } from '../../filters/report/summaries';
import { JSON_FLAG } from '../../outputs/flags';
import type { BloomSet } from '../../sets/bloom/set';
import { RIBBON } from '../../sets/formats/format';
import { allShards } from '../../sets/ribbon/catalog';
import { ribbonSizes, type Ribbon } from '../../sets/ribbon/set';
import { openSet } from '../../sets/store';
import { command } from './command';

/** Reads and checks every shard. */
function inspectRibbon(set: Ribbon, json?: boolean): string {
  set.verify();
  const [{ catalog, fpp: p }, { keyType }] = [set, set.keyEncoding];
  const [classes, figures] = [ribbonSizes(catalog), ribbonFigures(catalog)];
  const shards = catalog.shards.length;
  const patch = catalog.patch && patchFigures(catalog);
  if (!json) {
    const whole = `All ${plural(allShards(catalog).length, 'shard')} are whole.`;
    return [
      builtTable(classes, { ...figures, p }),
      ...(patch ? [patchSentence(patch)] : []),
      whole,
    ].join('\n');
  }
  const filters = classes.map((built, i) => {
    const { keys: estimatedKeys, accepted } = catalog.classes[i];
    const fpr = accepted / figures.strangers.tested;
    return { ...built, format: RIBBON, keyType, levels: 1, p, estimatedKeys, fpr, overfull: false };
  });
  return JSON.stringify({
    format: RIBBON,
    p,
    ...figures,
    shards,
    bytes: set.bytes,
    patch,
    filters,
  });
}

function inspectBloom(set: BloomSet, json?: boolean): string {
  const filters = set.sizes().map(({ class: name, m }) => {
    const { length: levels, 0: filter } = set.levels(name);
    const [{ format, keyType, n, k, fpp: p }, stats] = [filter, filter.stats()];
    const overfull = isOverfull(filter, stats);
    return { class: name, format, keyType, n, m, k, levels, p, ...stats, overfull };
  });
  if (json) return JSON.stringify({ filters });
  return tabulate(filters, {
    class: (each) => each.class,
    format: ({ format }) => format,
    n: ({ n }) => n ?? '?',
    'm (bits)': ({ m }) => m,
    k: ({ k }) => k,
    levels: ({ levels }) => levels,
    fill: ({ fill }) => formatPercent(fill),
    'estimated keys': ({ estimatedKeys }) => (estimatedKeys < Infinity ? estimatedKeys : 'full'),
    'error rate': ({ fpr }) => formatRate(fpr),
  });
}

export const inspect = command({
  name: 'inspect',
  takes: 'FILTERS',
  summary: "Show each filter's size, fill and present error rate",
  flags: { ...LOAD_FLAGS, ...JSON_FLAG, ...CLUSTER_FLAGS },
  examples: ['inspect out', 'inspect ids.spark --json'],
  run: ([path], flags) =>
    withFilters(path, flags, (here) => {
      const set = openSet([here], loadOptions(flags));
      if (set.format === RIBBON) return stdout.line(inspectRibbon(set, flags.json));
      stdout.line(inspectBloom(set, flags.json));
      stdout.flush();
      warnOfOverfull(set);
    }),
});
