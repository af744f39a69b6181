/** `dedupe --exact` as a job. */
import { ensure } from '../../base/errors';
import { warn } from '../../base/log';
import { plural, sum } from '../../base/units';
import { tableBytes, tableRows } from '../../inputs/table';
import type { Chain } from '../../steps/chain';
import { taskCountFor } from '../../steps/descriptors';
import type { Finish } from '../../steps/job';
import { surveyDataset } from '../../steps/survey';
import { readyTable } from '../../steps/tables';
import { ENTRY_BYTES } from '../../wasm/constants';
import type { DedupeSettings } from './flags';
import { splitName } from './places';
import { planDedupe } from './plan';
import { BLANK, KEYLESS, KEYLESS_AGAINST } from './records';
import { logTally } from './summary';

export async function runExact(
  chain: Chain,
  paths: string[],
  settings: DedupeSettings,
): Promise<Finish> {
  const { workspace } = chain;
  const { engine, mappers } = workspace.options;
  const { tables, passing, reading } = await planDedupe(paths, settings, workspace, {
    request: { onClient: engine === 'local' },
    ready: (table) => readyTable(table, { fixesSplits: true }, workspace),
    survey: (table, survey) => surveyDataset(chain, table, survey),
  });
  const [input] = tables;
  if (input.files.length === 0)
    return () => passing.writeNothing(workspace, { rejected: 0, details: () => ({ repeats: 0 }) });

  for (const table of tables) chain.datasets.addTable(table);
  await chain.run('dedupe', {
    tables: tables.map(({ name }) => name),
    reading,
    shuffleBytes: ENTRY_BYTES * sum(tables.map(tableRows)),
    splits: input.files.flatMap(({ source, splits = [] }) =>
      splits.map(({ start }) => splitName(source, start)),
    ),
    // A task reads neighbouring splits as one, so a resumed run must share them out alike.
    tasks: taskCountFor(tableBytes(input), mappers),
  });

  return async (rejected) => {
    const { records: rows = 0, repeats = 0, ...found } = chain.counters('repeats');
    ensure(
      rows === chain.counter('result', 'records') && repeats === chain.counter('result', 'repeats'),
      'the input changed between its two readings; run again once nothing writes to it',
    );
    const results = reading.repeats ? repeats : rows - repeats;
    const outcome = await passing.deliver(chain, results, {
      rejected,
      details: () => ({ repeats }),
    });
    if (found[KEYLESS_AGAINST] > 0)
      warn(`--against: passed over ${plural(found[KEYLESS_AGAINST], 'row')} without a usable key`);
    logTally({ rows, repeats, keyless: found[KEYLESS], blank: found[BLANK] }, reading);
    return outcome;
  };
}
