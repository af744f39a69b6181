import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { MIB } from '../../base/limits';
import { packagePath } from '../../base/paths';
import { sum } from '../../base/units';
import { bytesOf, splitFiles } from '../../files/splits';
import { fileUrl, literal } from '../../hadoop/hdfs';
import { isUrl, SERVER_JAR } from '../../hadoop/protocol';
import type { Staging } from '../../host/staging';
import {
  defaultTasks,
  isOwnTask,
  type Data,
  type EngineOptions,
  type Step,
  type Task,
} from '../engine';
import type { Output, PartitionHeader, RunRequest, ShippedTask } from './protocol';

/** A task's share of a large input. A cluster's is smaller, since more executors may yet come. */
const TASK_BYTES = { local: 256 * MIB, cluster: 64 * MIB };
const MAX_REDUCERS = 10_000;
/** Local tasks read a larger file themselves, and mappers write what they make of it: the JVM takes ten times as long to pass lines on. */
const PIPED_BYTES = 32 * MIB;
/** A file as small as a task's split descriptors travels in the request. */
const INLINE_BYTES = 4096;

/** Where an application's tasks run. */
export interface Executors {
  isLocal: boolean;
  slots: number;
}

export function taskCount(bytes: number, { isLocal, slots }: Executors): number {
  const share = TASK_BYTES[isLocal ? 'local' : 'cluster'];
  return Math.max(defaultTasks(bytes, slots), Math.ceil(bytes / share));
}

/** Turns steps into requests for one application, and knows which files that has been sent. */
export class Requests {
  /** The name under which executors have each local file. */
  private readonly shipped = new Map<string, string>();
  private readonly unsent: string[] = [];
  /** Outputs that the application has cached. */
  private readonly cached = new Set<string>();

  constructor(
    private readonly options: EngineOptions,
    private readonly staging: Staging,
  ) {}

  async run(step: Step, output: Output, executors: Executors): Promise<RunRequest> {
    const { options } = this;
    const { isLocal } = executors;
    const bytes = sum(step.inputs.map((input) => input.bytes));
    const tasks = taskCount(bytes, executors);
    const splitBytes = Math.ceil(bytes / (options.mappers ?? tasks)) || TASK_BYTES.local;
    const inputs: RunRequest['inputs'] = [];
    const origins: Omit<PartitionHeader, 'partition'>[][] = [];
    for (const input of step.inputs) {
      const { path } = input;
      if (this.cached.has(path)) inputs.push({ path });
      else if (isUrl(path)) {
        if (!this.isEmpty(input)) inputs.push({ path, url: literal(path) });
      } else if (!step.isOrdered && this.isPiped(path, isLocal))
        inputs.push({ path, url: this.linkTo(path) });
      else origins.push(await this.splits(input, splitBytes, isLocal));
    }
    const isWritten =
      isLocal && !step.reducer && bytes > PIPED_BYTES && output.url?.startsWith('file:');
    if (!isWritten) this.cached.add(output.path);
    const ownNode = isLocal ? process.execPath : 'node';
    return {
      inputs,
      origins: origins.flat().map((origin, partition) => ({ ...origin, partition })),
      node: options.shipNode ? `{folder}/${this.ship(options.shipNode)}` : ownNode,
      pipe: this.ship(packagePath('dist', 'spark-pipe.js')),
      files: Object.fromEntries([...step.sideFiles].map(([name, path]) => [name, this.ship(path)])),
      opensUrls: step.sideFiles.has(SERVER_JAR),
      mapper: this.shipTask(step.mapper),
      combiner: step.combiner && this.shipTask(step.combiner),
      reducer: step.reducer && this.shipTask(step.reducer),
      ship: this.takeUnsent(),
      splitBytes,
      sortFields: step.sortFields,
      reducers:
        options.reducers ??
        Math.min(taskCount(step.shuffleBytes ?? bytes, executors), MAX_REDUCERS),
      output,
      partsFolder: isWritten ? output.file : undefined,
    };
  }

  /** Whether Spark reads this local file, and pipes its lines to the tasks. */
  protected isPiped(path: string, isLocal: boolean): boolean {
    const size = bytesOf(path);
    return isLocal && size > INLINE_BYTES && size <= PIPED_BYTES;
  }

  protected isEmpty({ bytes }: Data): boolean {
    return bytes === 0;
  }

  /** Each task is told its part of the file. Executors elsewhere are sent the file as well. */
  private async splits(
    { path, bytes }: Data,
    splitBytes: number,
    isLocal: boolean,
  ): Promise<Omit<PartitionHeader, 'partition'>[]> {
    const isSmall = bytesOf(path) <= INLINE_BYTES;
    return (await splitFiles([path], Math.max(1, Math.round(bytes / splitBytes)))).map((split) =>
      isSmall
        ? { ...split, text: readFileSync(split.path).toString('latin1', split.start, split.end) }
        : { ...split, shipped: isLocal ? split.path : this.ship(split.path) },
    );
  }

  /** Spark gets every file through a link with a plain name, which any locale can spell. */
  private linkTo(path: string): string {
    return `file:${literal(join(this.staging.add(new Map([['input', path]])), 'input'))}`;
  }

  private ship(path: string): string {
    if (!this.shipped.has(path)) {
      const plain = basename(path).replace(/[^\w.-]/g, '_');
      this.shipped.set(path, `${this.shipped.size}-${plain.replace(/\.js$/, '.cjs')}`);
      this.unsent.push(path);
    }
    return this.shipped.get(path) ?? '';
  }

  private shipTask(task: Task): ShippedTask {
    return { program: this.ship(task.program), args: task.args, isOwn: isOwnTask(task) };
  }

  private takeUnsent(): string[] {
    const links = new Map(this.unsent.splice(0).map((path) => [this.ship(path), path]));
    const staged = this.staging.add(links);
    return [...links.keys()].map((name) => fileUrl(join(staged, name)));
  }
}
