import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { MIB } from '../../base/limits';
import { filesOf } from '../../base/paths';
import { sum } from '../../base/units';
import { isUrl } from '../../hadoop/protocol';
import { Staging } from '../../host/staging';
import {
  addCounters,
  type Check,
  type Counters,
  type Data,
  type Engine,
  type EngineContext,
  type Step,
  type StepResult,
} from '../engine';
import { Application } from './application';
import type { Output, Report } from './protocol';
import { Requests, type Executors } from './requests';
import { isLocalMaster, sparkSubmit } from './submit';

const USUAL_TASK_BYTES = 768 * MIB;
const HEADROOM_BYTES = 256 * MIB;

/** Executors are sized before later steps are known, and so with room for most of those. */
export function executorTaskBytes(memoryBytes: number): number {
  return Math.max(memoryBytes, USUAL_TASK_BYTES) + HEADROOM_BYTES;
}

function resultOf(reports: Report[], output: Data): StepResult {
  const counters: Counters = {};
  for (const report of reports) addCounters(counters, report.counters);
  return {
    output,
    counters,
    shuffledBytes: sum(reports.map(({ role, bytesIn }) => (role === 'reducer' ? bytesIn : 0))),
    peakMemoryBytes: reports.reduce((most, each) => Math.max(most, each.peakMemoryBytes), 0),
  };
}

/** All steps of a chain run in one application, whose executors keep the outputs. */
export class SparkEngine implements Engine {
  protected readonly staging = new Staging(this.context.host);
  /** Outputs that are not on this machine, and exist only in the executors' caches. */
  private readonly held = new Map<string, Output>();
  private session: Promise<{ application: Application; requests: Requests }> | undefined;
  private linkedFolder: string | undefined;

  constructor(protected readonly context: EngineContext) {}

  async expose(paths: string[]): Promise<string[] | undefined> {
    return (await this.isLocal()) ? paths : undefined;
  }

  async run(step: Step, progress: (text: string) => void): Promise<StepResult> {
    if (!this.session) progress('starting Spark');
    await this.resizeExecutors(step.memoryBytes);
    const { application, requests } = await this.open();
    application.onProgress = progress;
    const executors = await this.executors();
    const output = this.outputOf(step, executors.isLocal);
    const request = await requests.run(step, output, executors);
    const { reports, bytes } = await application.ask('run', request);
    const result = resultOf(reports, { path: output.path, bytes });
    if (output.url === undefined) this.held.set(output.path, output);
    return result;
  }

  async fetch({ path }: Data): Promise<string[] | undefined> {
    const output = this.held.get(path);
    if (output) await this.download(output);
    return isUrl(path) ? undefined : filesOf(path);
  }

  checks(): Check[] {
    const application = async (): Promise<string> => {
      const { version, master } = await (await this.open()).application.ask('describe', {});
      return `Java runs Spark ${version}, and ${master} answers`;
    };
    return [
      ['spark-submit', sparkSubmit],
      ['Spark', application],
    ];
  }

  async close(keep: boolean): Promise<void> {
    await this.stop(keep);
    this.staging.remove();
  }

  private open(taskBytes = 0, masterHasAnswered?: boolean): NonNullable<SparkEngine['session']> {
    const [{ options, host }, { staging }] = [this.context, this];
    const start = async (): Promise<Application> => {
      const needs = {
        taskBytes: executorTaskBytes(taskBytes),
        fileSystems: (await this.context.fileSystems?.()) ?? [],
        masterHasAnswered,
      };
      return new Application(
        sparkSubmit(),
        options,
        needs,
        join(staging.add(new Map()), 'driver'),
        host.signal,
      );
    };
    return (this.session ??= start().then((application) => ({
      application,
      requests: new Requests(options, staging),
    })));
  }

  private async stop(keep: boolean): Promise<void> {
    const session = await this.session?.catch(() => undefined);
    await session?.application.stop(keep && this.held.size > 0);
    this.session = undefined;
  }

  /** A container cannot grow, so a step that outgrows its executors gets a new application. */
  private async resizeExecutors(taskBytes: number): Promise<void> {
    const { application } = await this.open(taskBytes);
    if (taskBytes <= application.needs.taskBytes) return;
    const { master } = await application.ask('describe', {});
    if (!/^(?:yarn|k8s:)/.test(master)) return;
    for (const output of this.held.values()) await this.download(output);
    await this.stop(false);
    await this.open(taskBytes, true);
  }

  private async executors(): Promise<Executors> {
    const { master, slots } = await (await this.open()).application.ask('describe', {});
    return { isLocal: isLocalMaster(master), slots };
  }

  /** Only Spark knows the user's default master. */
  protected async isLocal(): Promise<boolean> {
    const { master } = this.context.options;
    return master === undefined ? (await this.executors()).isLocal : isLocalMaster(master);
  }

  /** The name is new, as the driver of a client that was killed may still be saving its outputs. */
  protected outputOf(step: Step, executorsAreHere: boolean): Output {
    const { folder, remoteScratch } = this.context;
    const name = `${step.name}-${randomBytes(4).toString('hex')}.output`;
    this.linkedFolder ??= join(this.staging.add(new Map([['folder', folder]])), 'folder');
    const file = join(this.linkedFolder, name);
    if (remoteScratch === undefined)
      return { path: join(folder, name), file, url: executorsAreHere ? `file:${file}` : undefined };
    const url = `${remoteScratch}/${name}`;
    return { path: url, file, url };
  }

  private async download(output: Output): Promise<void> {
    await (await this.open()).application.ask('fetch', output);
    this.held.delete(output.path);
  }
}
