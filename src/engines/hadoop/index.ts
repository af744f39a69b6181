import { randomBytes } from 'node:crypto';
import { basename, join } from 'node:path';
import { BloomstreamError } from '../../base/errors';
import { plural } from '../../base/units';
import type { Check, Data, Engine, EngineContext, Step, StepResult } from '../engine';
import { shellCommand } from '../host';
import { parseSetting } from '../variables';
import type { HadoopClient } from './client';
import { knownCause, lastComplaint, resourceManagerDown } from './diagnosis';
import { Hdfs, literal } from './hdfs';
import { shippedFiles, streamingArgs } from './streaming-args';
import { Submission } from './submission';
import { Yarn } from './yarn';

/** Names the HDFS folder in which runs keep their own. */
const SCRATCH_SETTING = 'bloomstream.scratch';

/** Each step is a Hadoop Streaming job, and steps hand their output on through HDFS. */
export class HadoopEngine implements Engine {
  private readonly hdfs: Hdfs;
  private readonly scratch: string;
  private scratchMade = false;
  /** Whether there can be anything to clear away. A NameNode that never answered is not asked again. */
  private used = false;

  constructor(
    private readonly context: EngineContext,
    private readonly client: HadoopClient,
  ) {
    const { options, host, id } = context;
    const parent = new Map(options.settings.map(parseSetting)).get(SCRATCH_SETTING) ?? '/tmp';
    this.hdfs = new Hdfs(client, host, options);
    this.scratch = `${parent.replace(/\/+$/, '')}/bloomstream-${id}`;
  }

  async upload(paths: string[]): Promise<string[]> {
    this.client.streamingJar();
    if (!this.scratchMade) await this.hdfs.mkdir(this.scratch);
    this.scratchMade = this.used = true;
    await this.hdfs.put(paths, this.scratch, true);
    return paths.map((path) => `${this.scratch}/${basename(path)}`);
  }

  expose(): Promise<undefined> {
    return Promise.resolve(undefined);
  }

  async run(step: Step, progress: (text: string) => void): Promise<StepResult> {
    const { options, host } = this.context;
    const jar = this.client.streamingJar();
    this.used = true;
    // A job whose client was killed may still be writing to the folder of an earlier try.
    const output = `${this.scratch}/${step.name}-${randomBytes(3).toString('hex')}`;
    const staged = await this.client.stage(shippedFiles(step, options));
    const args = ['jar', jar, ...streamingArgs(step, options, staged, output)];
    const submission = new Submission(this.client, options, progress);
    if (host.dryRun) host.print(shellCommand(this.client.command('hadoop', args)));
    else await submission.run(args, host.signal);

    const { counters, builtIn } = submission;
    const peaks = ['Map', 'Reduce'].map(
      (kind) => builtIn[`Peak ${kind} Physical memory (bytes)`] ?? 0,
    );
    return {
      output: { path: output, bytes: builtIn['Bytes Written'] ?? 0 },
      counters,
      shuffledBytes: builtIn['Reduce shuffle bytes'] ?? 0,
      peakMemoryBytes: Math.max(...peaks),
    };
  }

  async fetch({ path }: Data): Promise<string[]> {
    this.used = true;
    const copy = join(this.context.folder, basename(path));
    await this.hdfs.download(`${literal(path)}/part-*`, copy);
    return [copy];
  }

  checks(): Check[] {
    const { host, options } = this.context;
    const version = async (): Promise<string> => {
      const { code, log } = await this.client.start('hadoop', ['version'], {
        signal: host.signal,
        timeoutSeconds: 30,
      }).exit;
      if (code !== 0)
        throw new BloomstreamError(
          knownCause(log) ?? `\`hadoop version\` fails: ${lastComplaint(log)}`,
        );
      return `Java runs ${log.find((line) => line.startsWith('Hadoop ')) ?? 'Hadoop'}`;
    };
    const writable = async (): Promise<string> => {
      await this.hdfs.mkdir(this.scratch);
      this.used = true;
      return 'answers, and takes writes';
    };
    const workers = async (): Promise<string> => {
      const count = await new Yarn(this.client, options.settings).workers(host.signal);
      if (count === undefined) throw new BloomstreamError(resourceManagerDown());
      return `${plural(count, 'worker')} running`;
    };
    return [
      { subject: 'Java', run: version },
      { subject: 'streaming jar', run: () => Promise.resolve(this.client.streamingJar()) },
      { subject: 'HDFS', run: writable },
      { subject: 'YARN', run: workers },
    ];
  }

  async close(keep: boolean): Promise<void> {
    try {
      if (this.used && !keep) await this.hdfs.remove([this.scratch]);
    } finally {
      await this.client.close();
    }
  }
}
