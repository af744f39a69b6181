import { bestMatches, type Suggestion } from '../../base/nearest';
import { NULL, printable, unescapeField } from '../../base/text';
import type { Chain } from '../../steps/chain';

export interface Candidate {
  exact: boolean;
  /** The compared value, and those shown beside it. */
  values: string[];
}

/** The rows of a table whose first named column is most like `text`; only its equals, if it has any. */
export async function nearest(
  chain: Chain,
  table: string,
  columns: string[],
  text: string,
): Promise<Candidate[]> {
  const step = `nearest${chain.steps.length}`;
  await chain.run('nearest', { step, table, columns, to: text });
  const matches = (await chain.datasets.lines(step)).map((line): Suggestion => {
    const tab = line.indexOf('\t');
    return { distance: Number(line.slice(0, tab)), text: line.slice(tab + 1) };
  });
  return bestMatches(matches).map(({ distance, text: line }) => {
    const fields = line.split('\t').filter((field) => field !== NULL);
    return { exact: distance === 0, values: fields.map(unescapeField) };
  });
}

export function listCandidates(candidates: Candidate[]): string {
  const show = ({ values: [first, ...rest] }: Candidate): string =>
    rest.length > 0 ? `${first} (${rest.join(', ')})` : first;
  return candidates.map((candidate) => printable(show(candidate))).join('; ') || 'none';
}
