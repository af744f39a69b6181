import { statfsSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { BloomstreamError } from '../../base/errors';
import { filesOf } from '../../base/paths';
import { formatBytes, plural } from '../../base/units';
import { partName } from '../../files/file-system';
import type { Check, Data, Engine, EngineContext, Step, StepResult } from '../engine';
import { shellCommand, shellWord } from '../../host/host';
import { findProgram, type Command } from '../../host/process';
import { taskVariables } from '../variables';
import { taskCommand } from './attempt';
import { LocalStep } from './step';

const PROGRESS_MS = 250;

/** Byte order on the key alone, as in the shuffle. */
function sortCommand(fields: number): Command {
  return { program: 'sort', args: ['-s', '-t', '\t', `-k1,${fields}`], env: { LC_ALL: 'C' } };
}

/** A small cluster on this machine's cores: what is wrong on a real one is wrong here too. */
export class LocalEngine implements Engine {
  constructor(private readonly context: EngineContext) {}

  upload(paths: string[]): Promise<string[]> {
    return Promise.resolve(paths);
  }

  expose(paths: string[]): Promise<string[]> {
    return Promise.resolve(paths);
  }

  async run(step: Step, progress: (text: string) => void): Promise<StepResult> {
    const { host, options } = this.context;
    const [folder, output] = ['tasks', 'output'].map((use) =>
      join(this.context.folder, `${step.name}.${use}`),
    );
    if (!host.dryRun) [folder, output].forEach((stale) => host.remove(stale));
    host.mkdir(folder);
    for (const [name, path] of step.sideFiles) host.link(path, join(folder, name));
    if (host.dryRun) return this.print(step, folder, output);

    const local = new LocalStep(step, options, folder, output);
    const timer = setInterval(() => progress(local.progress), PROGRESS_MS);
    try {
      return await local.run(host.signal);
    } finally {
      clearInterval(timer);
      host.remove(folder);
    }
  }

  fetch({ path }: Data): Promise<string[]> {
    return Promise.resolve(this.context.host.dryRun ? [join(path, partName(0))] : filesOf(path));
  }

  checks(): Check[] {
    const program = (name: string): Check => ({
      subject: name,
      run: () => {
        const path = findProgram(name);
        if (!path)
          throw new BloomstreamError(
            `${name} is not on PATH; install it with your system's packages`,
          );
        return Promise.resolve(path);
      },
    });
    const machine = (): Promise<string> => {
      const { bavail, bsize } = statfsSync(this.context.folder);
      return Promise.resolve(
        `${plural(availableParallelism(), 'core')}, ${formatBytes(bavail * bsize)} free for scratch files`,
      );
    };
    return [program('bash'), program('sort'), { subject: 'machine', run: machine }];
  }

  close(): Promise<void> {
    return Promise.resolve();
  }

  /** The step as one pipe, with one mapper for each file and one reducer. */
  private print(step: Step, folder: string, output: string): StepResult {
    const { host } = this.context;
    host.mkdir(output);
    const mapper = shellCommand(taskCommand(step.mapper, taskVariables('map', 0)));
    const inputs = step.inputs.map(({ path }) => shellWord(path)).join(' ');
    const stages = [
      `find -L ${inputs} -type f | while read -r f; do mapreduce_map_input_file="$f" ${mapper} < "$f"; done`,
      ...(step.reducer
        ? [sortCommand(step.sortFields), taskCommand(step.reducer, taskVariables('reduce', 0))].map(
            shellCommand,
          )
        : []),
    ];
    host.print(
      `(cd ${shellWord(folder)} && ${stages.join(' | ')}) > ${shellWord(join(output, partName(0)))}`,
    );
    return {
      output: { path: output, bytes: 0 },
      counters: {},
      shuffledBytes: 0,
      peakMemoryBytes: 0,
    };
  }
}
