import { join } from 'node:path';
import { partName } from '../../files/file-system';
import { printCommand, shellCommand, shellWord } from '../../host/host';
import { unrunResult, type Data, type EngineContext, type Step, type StepResult } from '../engine';
import { taskCommand, taskVariables } from '../variables';
import { LocalEngine } from '.';

/** Prints each step as one pipe, with one mapper for each file and one reducer. */
export class DryLocalEngine extends LocalEngine {
  constructor(context: EngineContext) {
    super(context, 0);
  }

  override fetch({ path }: Data): string[] {
    return [join(path, partName(0))];
  }

  protected override runTasks(step: Step, folder: string, output: string): Promise<StepResult> {
    const mapper = shellCommand(taskCommand(step.mapper, taskVariables('map', 0)));
    const inputs = step.inputs.map(({ path }) => shellWord(path)).join(' ');
    const stages = [
      `find -L ${inputs} -type f | while read -r f; do mapreduce_map_input_file="$f" ${mapper} < "$f"; done`,
    ];
    if (step.reducer) {
      // Byte order on the key alone, as in the shuffle.
      const args = ['-s', '-t', '\t', `-k1,${step.sortFields}`];
      stages.push(shellCommand({ program: 'sort', args, env: { LC_ALL: 'C' } }));
      stages.push(shellCommand(taskCommand(step.reducer, taskVariables('reduce', 0))));
    }
    const part = shellWord(join(output, partName(0)));
    printCommand(`(cd ${shellWord(folder)} && ${stages.join(' | ')}) > ${part}`);
    return Promise.resolve(unrunResult(output));
  }
}
