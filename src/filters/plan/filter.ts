/** `filter` as a job. */
import type { Values } from '../../base/flags';
import { planReading } from '../../inputs/schema';
import type { Chain } from '../../steps/chain';
import type { Finish } from '../../steps/job';
import { surveyDataset } from '../../steps/survey';
import { toChoice } from '../../table/layout';
import { LOAD_FLAGS, loadOptions, PASS_FLAGS } from '../flags';
import { classColumns } from '../rows/classes';
import { readAsBuilt } from '../rows/keyed-input';
import { checkMembership, keyOnly } from '../tasks/filter';
import { asking, keyedRequest, prepareKeyed } from './input';
import { checkJsonHasRoom, Passing } from './passing';
import { provideFilters } from './stored';

export const FILTER_SETTINGS = { ...PASS_FLAGS, ...LOAD_FLAGS };
export type FilterSettings = Values<typeof FILTER_SETTINGS>;

export async function runFilter(
  chain: Chain,
  [filters, ...paths]: string[],
  settings: FilterSettings,
): Promise<Finish> {
  const { options } = chain.workspace;
  checkJsonHasRoom(options);
  const set = await provideFilters(chain, filters, loadOptions(settings));
  checkMembership(set, settings.only);
  readAsBuilt(set, options.tables, settings.key);
  const request = keyedRequest(paths, keyOnly(settings), asking(set, settings));
  const table = await prepareKeyed(chain, { ...request, mayBeEmpty: true }, keyOnly(settings));

  const passing = new Passing(table, options);
  if (passing.rewrite) {
    await surveyDataset(chain, table, passing.survey([settings.key ?? []].flat()));
    const keys =
      table.files.length > 0 ? classColumns(table.files[0].source, keyOnly(settings)) : [];
    planReading(table, [...keys.map(toChoice), ...passing.carry()]);
  }
  chain.datasets.addTable(table);
  await chain.run('filter', { ...settings, rewrite: passing.rewrite });
  return (rejected) => passing.deliver(chain, chain.counter('result', 'results'), { rejected });
}
