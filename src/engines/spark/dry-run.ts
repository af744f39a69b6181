import { existsSync } from 'node:fs';
import { printCommand, shellCommand } from '../../host/host';
import { unrunResult, type Data, type Step, type StepResult } from '../engine';
import { executorTaskBytes, SparkEngine } from '.';
import { asciiJson } from './protocol';
import { Requests } from './requests';
import { isLocalMaster, submitCommand } from './submit';

class DryRequests extends Requests {
  /** An earlier command may be yet to make the file. */
  protected override isPiped(path: string, isLocal: boolean): boolean {
    return !existsSync(path) || super.isPiped(path, isLocal);
  }

  protected override isEmpty(): boolean {
    return false;
  }
}

/** Prints each step as an application of its own. */
export class DrySparkEngine extends SparkEngine {
  override async run(step: Step): Promise<StepResult> {
    const { options } = this.context;
    const output = this.outputOf(step, false);
    const executors = { isLocal: await this.isLocal(), slots: 2 };
    const request = await new DryRequests(options, this.staging).run(step, output, executors);
    const needs = {
      taskBytes: executorTaskBytes(step.memoryBytes),
      fileSystems: (await this.context.fileSystems?.()) ?? [],
    };
    printCommand(
      shellCommand(
        submitCommand('spark-submit', options, needs, ['--request', asciiJson(request)]),
      ),
    );
    return unrunResult(output.path);
  }

  override fetch({ path }: Data): Promise<string[]> {
    return Promise.resolve([path]);
  }

  /** Unless a master is named, the commands are to work under any. */
  protected override isLocal(): Promise<boolean> {
    return Promise.resolve(isLocalMaster(this.context.options.master ?? ''));
  }
}
