import { randomBytes } from 'node:crypto';
import { basename, dirname } from 'node:path';
import { ensure, fail } from '../../base/errors';
import { childOf } from '../../base/paths';
import { plural } from '../../base/units';
import { knownCause, lastErrorLine, NO_WORKERS, resourceManagerDown } from '../../hadoop/diagnosis';
import type { Hdfs } from '../../hadoop/hdfs';
import type { Check, Engine, EngineContext, Step, StepResult } from '../engine';
import { parseSetting } from '../variables';
import { shippedFiles, SITE_SETTINGS, streamingArgs, type StreamingJob } from './streaming-args';
import { Submission } from './submission';
import { Yarn } from './yarn';

/** Names the HDFS folder in which runs keep their own. */
const SCRATCH_SETTING = 'bloomstream.scratch';

/** Each step is a Hadoop Streaming job, and steps hand their output on through HDFS. */
export class HadoopEngine implements Engine {
  protected readonly client = this.hdfs.client;
  /** The run's folder, once it is made. A NameNode that never answered is not asked again. */
  private scratch: string | undefined;

  private site: Promise<StreamingJob['site']> | undefined;

  constructor(
    protected readonly context: EngineContext,
    protected readonly hdfs: Hdfs,
  ) {}

  async upload(paths: string[]): Promise<string[]> {
    this.client.streamingJar();
    const scratch = await this.openScratch();
    const copies = paths.map((path) => `${scratch}/${basename(path)}`);
    // A folder of an earlier try may hold files that this one lacks.
    for (const copy of copies) await this.hdfs.remove(copy);
    await this.hdfs.put(paths, scratch);
    return copies;
  }

  expose(paths: string[]): Promise<string[]> | undefined {
    return this.upload(paths);
  }

  async run(step: Step, progress: (text: string) => void): Promise<StepResult> {
    const { options, remoteScratch } = this.context;
    const jar = this.client.streamingJar();
    const scratch = remoteScratch ?? (await this.openScratch());
    // A job whose client was killed may still be writing to the folder of an earlier try.
    const mark = randomBytes(4).toString('hex');
    const job: StreamingJob = {
      site: await (this.site ??= this.meetSite()),
      fileSystems: this.hdfs.fileSystems,
      tag: `bloomstream-${mark}`,
      staged: await this.client.stage(shippedFiles(step, options)),
      output: `${scratch}/${step.name}-${mark}`,
    };
    return this.submit(['jar', jar, ...streamingArgs(step, options, job)], job, progress);
  }

  /** Reports a ResourceManager that was never there. From then on, the site's own patience holds. */
  private async meetSite(): Promise<StreamingJob['site']> {
    await this.hdfs.checkYarn();
    const entryOf = async (name: string): Promise<[string, string]> => [
      name,
      await this.hdfs.setting(name),
    ];
    return Object.fromEntries(await Promise.all(SITE_SETTINGS.map(entryOf)));
  }

  /** Under Hadoop's local runner, tasks find their side files in the client's own folder, which is `staged`. */
  protected async submit(
    args: string[],
    job: StreamingJob,
    progress: (text: string) => void,
  ): Promise<StepResult> {
    const submission = new Submission(this.client, this.context.options, job, progress);
    await submission.run(args, job.staged, this.context.host.signal);
    const { counters, builtIn } = submission;
    const peakOf = (kind: string): number => builtIn[`Peak ${kind} Physical memory (bytes)`] ?? 0;
    return {
      output: { path: job.output, bytes: builtIn['Bytes Written'] ?? 0 },
      counters,
      shuffledBytes: builtIn['Reduce shuffle bytes'] ?? 0,
      peakMemoryBytes: Math.max(peakOf('Map'), peakOf('Reduce')),
    };
  }

  checks(): Check[] {
    const { host, options } = this.context;
    const version = async (): Promise<string> => {
      const limit = { signal: host.signal, timeoutSeconds: 30 };
      const { code, log } = await this.client.start(['version'], limit).exit;
      if (code !== 0) fail(knownCause(log) ?? `\`hadoop version\` fails: ${lastErrorLine(log)}`);
      return `Java runs ${log.find((line) => line.startsWith('Hadoop ')) ?? 'Hadoop'}`;
    };
    const writable = async (): Promise<string> => {
      const scratch = await this.openScratch();
      await this.hdfs.write(`${scratch}/probe`, 'probe');
      return `answers, and takes writes in ${dirname(scratch)}`;
    };
    const workers = async (): Promise<string> => {
      const count = await new Yarn(this.client, options.settings).workers(host.signal);
      ensure(count !== undefined, resourceManagerDown());
      ensure(count > 0, `${NO_WORKERS}; start the workers`);
      return `${plural(count, 'worker')} running`;
    };
    return [
      ['Java', version],
      ['streaming jar', () => this.client.streamingJar()],
      ['HDFS', writable],
      ['YARN', workers],
    ];
  }

  async close(keep: boolean): Promise<void> {
    // A resumed run that skipped every step has not opened the earlier run's scratch folder yet.
    if (this.context.resumed && !keep) await this.openScratch(this.hdfs.uninterruptible);
    if (this.scratch !== undefined && !keep) await this.hdfs.remove(this.scratch);
  }

  /** Tasks know their inputs by whole paths, so the folder is named by its URL. */
  private async openScratch(hdfs = this.hdfs): Promise<string> {
    if (this.scratch !== undefined) return this.scratch;
    const { options, id } = this.context;
    const parent = new Map(options.settings.map(parseSetting)).get(SCRATCH_SETTING) ?? '/tmp';
    const scratch = await hdfs.qualify(childOf(parent, `bloomstream-${id}`));
    await hdfs.mkdir(scratch, true);
    return (this.scratch = scratch);
  }
}
