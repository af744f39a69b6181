import { basename, join } from 'node:path';
import { literal } from '../../hadoop/hdfs';
import { printCommand, shellCommand, shellWord } from '../../host/host';
import { unrunResult, type Data, type StepResult } from '../engine';
import { HadoopEngine } from '.';
import type { StreamingJob } from './streaming-args';

/** Prints the `hadoop` commands of each step. */
export class DryHadoopEngine extends HadoopEngine {
  /** The cluster's URL is not known, so files travel as side files. */
  override expose(): undefined {}

  fetch({ path }: Data): string[] {
    const copy = join(this.context.folder, basename(path));
    printCommand(`${this.hdfs.shellLine('-cat', `${literal(path)}/part-*`)} > ${shellWord(copy)}`);
    return [copy];
  }

  protected override submit(args: string[], { staged, output }: StreamingJob): Promise<StepResult> {
    const command = shellCommand(this.client.command(args));
    const isDocker = this.context.options.engine === 'docker';
    printCommand(isDocker ? command : `(cd ${shellWord(staged)} &&\n${command})`);
    return Promise.resolve(unrunResult(output));
  }
}
