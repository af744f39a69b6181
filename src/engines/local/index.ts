import { statfsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { fail } from '../../base/errors';
import { filesOf } from '../../base/paths';
import { formatBytes, plural } from '../../base/units';
import { findProgram } from '../../host/process';
import {
  FEWEST_TASKS,
  type Check,
  type Data,
  type Engine,
  type EngineContext,
  type Step,
  type StepResult,
} from '../engine';
import { LocalStep } from './step';
import { Workers } from './workers';

const PROGRESS_MS = 250;

/** A small cluster on this machine's cores: what is wrong on a real one is wrong here too. */
export class LocalEngine implements Engine {
  private readonly workers = new Workers();

  constructor(
    protected readonly context: EngineContext,
    firstWorkers = FEWEST_TASKS,
  ) {
    this.workers.prepare(firstWorkers);
  }

  close(): Promise<void> {
    return this.workers.close();
  }

  expose(paths: string[]): string[] {
    return paths;
  }

  run(step: Step, progress: (text: string) => void): Promise<StepResult> {
    const { host } = this.context;
    const [folder, output] = ['tasks', 'output'].map((use) =>
      join(this.context.folder, `${step.name}.${use}`),
    );
    [folder, output].forEach((stale) => host.remove(stale));
    host.mkdir(folder);
    for (const [name, path] of step.sideFiles) host.link(path, join(folder, name));
    return this.runTasks(step, folder, host.mkdir(output), progress);
  }

  protected async runTasks(
    step: Step,
    folder: string,
    output: string,
    progress: (text: string) => void,
  ): Promise<StepResult> {
    const { host, options } = this.context;
    const local = new LocalStep(step, options, folder, output, this.workers);
    const timer = setInterval(() => progress(local.progress), PROGRESS_MS);
    try {
      return await local.run(host.signal);
    } finally {
      clearInterval(timer);
      host.remove(folder);
    }
  }

  fetch({ path }: Data): string[] {
    return filesOf(path);
  }

  checks(): Check[] {
    const find = (name: string): string =>
      findProgram(name) ?? fail(`${name} is not on PATH; install it with your system's packages`);
    const machine = (): string => {
      const { bavail, bsize } = statfsSync(this.context.folder);
      return `${plural(availableParallelism(), 'core')}, ${formatBytes(bavail * bsize)} free for scratch files`;
    };
    return [
      ...['bash', 'sort'].map((name): Check => [name, () => find(name)]),
      ['machine', machine],
    ];
  }
}
