import { unescapeField } from '../base/text';
import { widen, type SplitFindings, type Survey } from '../inputs/survey';
import { needsSurvey, type TableFile } from '../inputs/table';
import type { Chain } from './chain';
import type { JobTable } from './tables';

/** Finds the columns of a table of JSON Lines in all of its lines, in a step of its own, where the table lies. */
export async function surveyDataset(chain: Chain, table: JobTable, survey: Survey): Promise<void> {
  const files = table.files.filter(needsSurvey);
  const found: SplitFindings[] = [];
  // A dry run has no output to read, and makes do with the sample.
  if (files.length > 0 && !chain.workspace.options.dryRun) {
    const [from, name] = [`${table.name}-json`, `${table.name}-columns`];
    chain.datasets.addTable({ ...table, name: from, files });
    await chain.step(
      { name, from: [from], map: ['columns'], sortFields: 1, columns: [] },
      { ...survey },
    );
    for (const line of await chain.datasets.lines(name))
      found.push(JSON.parse(unescapeField(line.trimEnd())) as SplitFindings);
  }
  const byId = new Map(files.map((file) => [file.source.id, file]));
  found.sort((a, b) => a.start - b.start);
  widen(
    table,
    survey,
    found.map((each) => [byId.get(each.id) as TableFile, each]),
  );
}
