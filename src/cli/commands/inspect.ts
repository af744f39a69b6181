import { textTable } from '../../base/text-table';
import { formatCount, formatPercent, formatRate, plural, sum } from '../../base/units';
import { stdout } from '../../base/writer';
import { CLUSTER_FLAGS } from '../../engines/flags';
import { LOAD_FLAGS, loadOptions } from '../../filters/flags';
import { isOverfull, warnOfOverfull } from '../../filters/plan/overfull';
import { ribbonFigures } from '../../filters/plan/ribbon';
import { withFilters } from '../../filters/plan/stored';
import { builtTable } from '../../filters/report/summaries';
import { JSON_FLAG } from '../../outputs/flags';
import type { BloomSet } from '../../sets/bloom/set';
import { RIBBON } from '../../sets/formats/format';
import { shardBytes } from '../../sets/ribbon/catalog';
import { ribbonSizes, type Ribbon } from '../../sets/ribbon/set';
import { openSet } from '../../sets/store';
import { command } from './command';

/** Reads and checks every shard. */
function inspectRibbon(set: Ribbon, json?: boolean): string {
  set.verify();
  const {
    catalog,
    keyEncoding: { keyType },
    fpp: p,
  } = set;
  const [classes, figures] = [ribbonSizes(catalog), ribbonFigures(catalog)];
  const shards = catalog.shards.length;
  if (!json)
    return `${builtTable(classes, { ...figures, p })}\nAll ${plural(shards, 'shard')} are whole.`;
  const filters = classes.map((built, i) => {
    const { keys, accepted } = catalog.classes[i];
    const fpr = accepted / figures.strangers.tested;
    return {
      ...built,
      format: RIBBON,
      keyType,
      levels: 1,
      p,
      estimatedKeys: keys,
      fpr,
      overfull: false,
    };
  });
  return JSON.stringify({
    format: RIBBON,
    p,
    ...figures,
    shards,
    bytes: shardBytes(catalog),
    filters,
  });
}

function inspectBloom(set: BloomSet, json?: boolean): string {
  const filters = set.classes.map((name) => {
    const levels = set.levels(name);
    const [{ format, keyType, n, k, fpp }] = levels;
    const stats = levels[0].stats();
    const m = sum(levels.map((level) => level.m));
    return {
      class: name,
      format,
      keyType,
      n,
      m,
      k,
      levels: levels.length,
      p: fpp,
      ...stats,
      overfull: isOverfull(levels[0], stats),
    };
  });
  const rows = filters.map(({ class: name, format, n, m, k, levels, fill, estimatedKeys, fpr }) => [
    name,
    format,
    n === null ? '?' : formatCount(n),
    ...[m, k, levels].map(formatCount),
    formatPercent(fill),
    Number.isFinite(estimatedKeys) ? formatCount(estimatedKeys) : 'full',
    formatRate(fpr),
  ]);
  const header = [
    'class',
    'format',
    'n',
    'm (bits)',
    'k',
    'levels',
    'fill',
    'estimated keys',
    'error rate',
  ];
  return json ? JSON.stringify({ filters }) : textTable(header, rows);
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
