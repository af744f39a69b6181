import { fail } from '../base/errors';

/** A task's name and its arguments. `@NAME` stands for that dataset, as a side file. */
export type TaskWords = [name: string, ...args: string[]];

/** A `step` of a job script; jobs/lib.sh gives the grammar. */
export interface StepWords {
  name: string;
  from: string[];
  map: TaskWords;
  combine?: TaskWords;
  reduce?: TaskWords;
  sortFields: number;
  columns: string[];
}

const KEYWORDS = ['from', 'map', 'combine', 'sort', 'reduce', 'as'];

export function parseStep([name, ...words]: string[]): StepWords {
  const clauses = new Map<string, string[]>();
  let clause: string[] = [];
  for (const word of words) {
    if (KEYWORDS.includes(word) && !clauses.has(word)) clauses.set(word, (clause = []));
    else clause.push(word);
  }
  const task = (keyword: string): TaskWords | undefined =>
    clauses.get(keyword)?.length ? (clauses.get(keyword) as TaskWords) : undefined;
  const [from, map] = [clauses.get('from')?.[0], task('map')];
  if (!/^[\w-]+$/.test(name) || !from || !map)
    fail(`a step needs a plain name, \`from\` and \`map\`: step ${[name, ...words].join(' ')}`);
  return {
    name,
    from: from.split(','),
    map,
    combine: task('combine'),
    reduce: task('reduce'),
    sortFields: Number(clauses.get('sort')?.[0] ?? 1),
    columns: clauses.get('as')?.[0].split(' ') ?? [],
  };
}

function tasksOf({ map, combine, reduce }: StepWords): TaskWords[] {
  return [map, combine, reduce].filter((each) => each !== undefined);
}

/** The datasets that a step's tasks get as side files. */
export function sideNames(words: StepWords): string[] {
  const all = tasksOf(words).flat();
  return [...new Set(all.flatMap((word) => (word.startsWith('@') ? word.slice(1) : [])))];
}

/** A task with a slash in its name is the user's own program. */
export function isUsers([name]: TaskWords): boolean {
  return name.includes('/');
}

export function usersPrograms(words: StepWords): string[] {
  return tasksOf(words).flatMap((task) => (isUsers(task) ? task[0] : []));
}
