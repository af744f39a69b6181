import { join, resolve } from 'node:path';
import { ensure } from '../base/errors';
import { packagePath } from '../base/paths';
import type { Step, Task } from '../engines/engine';
import { isUrl, SERVER_JAR } from '../hadoop/protocol';
import type { Host } from '../host/host';
import type { Datasets } from './datasets';
import type { JobOptions } from './flags';
import { memoryFor, SERVER_BYTES, type TaskMemory } from './memory';
import { isUsers, sideNames, type StepWords, type TaskWords } from './step-words';

/** A job's settings: the typed values of its flags, and what its planning has added. */
export type Settings = Record<string, unknown> & Pick<Step, 'shuffleBytes'>;

const [SOURCES, SETTINGS] = ['sources.json', 'settings.json'];

function sideFileName(word: string): string {
  return word.startsWith('@') ? `${word.slice(1)}.tsv` : word;
}

export function ownTask(folder: 'mappers' | 'reducers', name: string, args: string[]): Task {
  return { program: packagePath('dist', folder, `${name}.js`), args };
}

/** Adds what a task needs to read URLs itself. */
export function withFileServer(step: Step): Step {
  const sideFiles = new Map(step.sideFiles).set(SERVER_JAR, packagePath('java', SERVER_JAR));
  return { ...step, sideFiles, memoryBytes: step.memoryBytes + SERVER_BYTES };
}

interface Planning {
  datasets: Datasets;
  host: Host;
  options: Pick<JobOptions, 'mappers' | 'strict'>;
  /** Where side files are written. */
  folder: string;
  taskMemory: TaskMemory;
}

/** From a script's words to all that an engine needs. */
export async function planStep(
  words: StepWords,
  settings: Settings,
  { datasets, host, options, folder, taskMemory }: Planning,
): Promise<Step> {
  const { sources, inputs, sideFiles } = await datasets.onEngine(words.from, options.mappers);
  const unnamed = sources.find(({ width }) => width === 0);
  ensure(!unnamed, `step ${unnamed?.table} needs \`as\` for another step to read it`);

  const addJson = (name: string, content: unknown): void => {
    const path = join(folder, `${words.name}.${name}`);
    host.write(path, [JSON.stringify(content)]);
    sideFiles.set(name, path);
  };
  addJson(SOURCES, sources);
  addJson(SETTINGS, settings);
  for (const name of sideNames(words))
    sideFiles.set(sideFileName(`@${name}`), await datasets.file(name));

  const task = (kind: 'mappers' | 'reducers', taskWords: TaskWords, ...more: string[]): Task => {
    const [name, ...args] = [...taskWords, ...more].map(sideFileName);
    if (isUsers(taskWords)) return { program: resolve(name), args };
    return ownTask(kind, name, [...args, `--settings=${SETTINGS}`]);
  };
  const pathOf = (word: string): string | undefined =>
    word.startsWith('@') ? sideFiles.get(sideFileName(word)) : undefined;

  const [mapper, ...args] = words.map;
  const localArgs = args.map((word) => pathOf(word) ?? word);
  const strict = options.strict ? ['--strict'] : [];
  const step = {
    name: words.name,
    inputs,
    mapper: task('mappers', words.map, `--sources=${SOURCES}`, ...strict),
    combiner: words.combine && task('reducers', words.combine),
    reducer: words.reduce && task('reducers', words.reduce),
    sortFields: words.sortFields,
    shuffleBytes: settings.shuffleBytes,
    isOrdered: !words.reduce && sources.every(({ data }) => data !== undefined),
    sideFiles,
    memoryBytes: memoryFor(args, pathOf, sources) + taskMemory(mapper, localArgs, settings),
  };
  const readsUrls =
    sources.some(({ data = '' }) => isUrl(data)) ||
    sideNames(words).some((name) => datasets.namesUrls(name));
  return readsUrls ? withFileServer(step) : step;
}
