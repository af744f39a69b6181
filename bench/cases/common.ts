// The contestants that more than one case enters.
import { digest } from '../checks/digest';
import { rightFilters } from '../checks/filters';
import { rightRibbon } from '../checks/ribbon';
import { sameRows, sameValues } from '../checks/tables';
import type { Films } from '../data/films';
import type { JoinData } from '../data/joins';
import type { Ratings } from '../data/ratings';
import type { Contestant } from '../harness/case';
import { ourJob, pythonPeer } from '../harness/contestants';

/** The false-positive rate of every filter in the benchmark. */
export const P = 0.0001;

export function ourChain(name: string, data: Ratings, ...flags: string[]): Contestant {
  const args = ['run', data.file, '-p', `${P}`, '-o', 'filters', '--overwrite', '--json', ...flags];
  return ourJob(name, args, rightFilters(data.classSizes, P));
}

interface RibbonOptions {
  p?: number;
  closed?: boolean;
  output?: string;
  /** Where the job reads the data, if not in its file. */
  input?: string;
  flags?: string[];
}

export function ourRibbon(name: string, data: Ratings, options: RibbonOptions = {}): Contestant {
  const { p = P, closed, output = 'filters', input = data.file, flags = [] } = options;
  const args = ['run', input, '--format', 'ribbon', ...(closed ? ['--closed'] : ['-p', `${p}`])];
  return ourJob(
    name,
    [...args, '-o', output, '--overwrite', '--json', ...flags],
    rightRibbon(data, closed ? undefined : p, output),
  );
}

export function polarsWithAbloom({ file, classSizes }: Ratings): Promise<Contestant> {
  return pythonPeer(
    'polars with abloom',
    ['polars_abloom.py', file, `${P}`],
    rightFilters(classSizes, P),
  );
}

export function ourJoin(name: string, data: JoinData, strategy: string): Contestant {
  const args = ['join', data.large, data.small, '--on', 'tconst', '--strategy', strategy];
  return ourJob(name, args, sameRows(data.joined));
}

export function ourDegrees(name: string, { principals, degrees }: Films): Contestant {
  return ourJob(name, ['degrees', principals], sameRows(digest([degrees])));
}

export function ourAverages(name: string, { principals, ratings, averages }: Films): Contestant {
  return ourJob(name, ['average-rating', principals, ratings], sameValues(averages));
}
