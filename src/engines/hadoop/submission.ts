import { setTimeout as sleep } from 'node:timers/promises';
import { BloomstreamError } from '../../base/errors';
import type { HadoopClient } from '../../hadoop/client';
import { knownCause, lastErrorLine, NO_WORKERS } from '../../hadoop/diagnosis';
import { StepError } from '../../host/failures';
import type { Child, Exit } from '../../host/process';
import { COUNTER_GROUP } from '../../streaming/protocol';
import type { Counters, EngineOptions } from '../engine';
import { failureIn } from '../task-log';
import { Yarn } from './yarn';

/** How long the client may be silent before YARN is asked whether it is there, at first and at most. */
const [FIRST_SILENCE_MS, RUNNING_SILENCE_MS, LONGEST_SILENCE_MS] = [10_000, 30_000, 300_000];

/** One `hadoop jar` call, watched from its start to its end. */
export class Submission {
  /** Our tasks' counters, and Hadoop's own. */
  readonly counters: Counters = {};
  readonly builtIn: Counters = {};

  private readonly yarn = new Yarn(this.client, this.options.settings);
  private application: string | undefined;
  private usesYarn = false;
  private group: string | undefined;
  private lastHeard = Date.now();

  constructor(
    private readonly client: HadoopClient,
    private readonly options: EngineOptions,
    private readonly progress: (text: string) => void,
  ) {}

  async run(args: string[], folder: string, signal: AbortSignal): Promise<void> {
    const { timeoutSeconds } = this.options;
    const onLine = (line: string): boolean => this.onLogLine(line);
    const child = this.client.start(args, { signal, timeoutSeconds, onLine }, folder);
    const ended = new AbortController();
    const watching = this.watch(child, ended.signal).catch((error: unknown) => error);
    const exit = await child.exit.finally(() => ended.abort());
    const unanswered = await watching;

    if (exit.signal !== null && this.application) await this.yarn.kill(this.application);
    signal.throwIfAborted();
    if (unanswered instanceof BloomstreamError) throw new StepError(unanswered.message);
    if (exit.code !== 0) throw await this.failure(exit, signal);
    if (Object.keys(this.builtIn).length > 0) return;
    throw new StepError(
      'Hadoop ran the job and gave no counters; start its job history server, which keeps them',
    );
  }

  private onLogLine(line: string): boolean {
    if (this.options.verbose) process.stderr.write(line + '\n');
    if (/Retrying connect|Failing over|RetryInvocationHandler/.test(line)) return true;
    this.lastHeard = Date.now();
    this.usesYarn ||= line.includes('ResourceManager');

    const job = /(?:Submitting tokens for job|Running job): job_(\d+_\d+)/.exec(line);
    if (job) {
      this.application = `application_${job[1]}`;
      this.usesYarn = true;
      this.progress(`waiting for YARN to start ${this.application}`);
    }
    const progress = /map \d+% reduce \d+%/.exec(line);
    if (progress) this.progress(progress[0]);

    if (/Counters: \d+$/.test(line)) this.group = '';
    else if (this.group !== undefined && line.startsWith('\t')) {
      const [, name, amount] = /^\t\t(.+)=(-?\d+)$/.exec(line) ?? [];
      if (name === undefined) this.group = line.trim();
      else (this.group === COUNTER_GROUP ? this.counters : this.builtIn)[name] = Number(amount);
      return true;
    }
    return progress !== null || /^\s+at /.test(line);
  }

  /** Hadoop's client waits silently for a dead ResourceManager, so after a long silence this asks YARN directly. */
  private async watch(child: Child, ended: AbortSignal): Promise<void> {
    for (let answers = 0; ; await sleep(1000, 0, { signal: ended })) {
      const patience = Math.min(
        (this.application ? RUNNING_SILENCE_MS : FIRST_SILENCE_MS) * 2 ** answers,
        LONGEST_SILENCE_MS,
      );
      if (!this.usesYarn || Date.now() - this.lastHeard < patience) continue;
      try {
        // A cluster that scales from zero starts its workers because a job is waiting.
        if ((await this.yarn.workers(ended)) === 0) this.progress(`waiting: ${NO_WORKERS}`);
      } catch (error) {
        child.kill();
        throw error;
      }
      this.lastHeard = Date.now();
      answers++;
    }
  }

  private async failure({ log, timedOut }: Exit, signal: AbortSignal): Promise<StepError> {
    if (timedOut) return new StepError('the job outlasted --timeout, and was killed');
    // Hadoop's local runner passes a task's stderr on to the client.
    const declared = failureIn(log);
    if (declared) return declared;
    const cause = knownCause(log);
    if (cause) return new StepError(cause);
    const { application } = this;
    if (!application) return new StepError(`Hadoop refused the job: ${lastErrorLine(log)}`);

    this.progress("fetching the failed task's stderr");
    const logs = await this.yarn.taskLogs(application, signal);
    const explained = logs.map(failureIn).find(Boolean);
    if (explained) return explained;
    const all = [...log, ...(await this.yarn.diagnostics(application, signal))];
    const killed = knownCause(all);
    if (killed) return new StepError(killed);
    const code = /subprocess (?:failed|exited) with code (\d+)/.exec(all.join('\n'))?.[1];
    const ending = code ? `a task exited with ${code}` : `the job failed: ${lastErrorLine(log)}`;
    const where =
      logs.length > 0
        ? ''
        : `; its stderr is in YARN's web page of ${application}, and is shown here if yarn.log-aggregation-enable is true`;
    return new StepError(ending + where, logs.at(-1));
  }
}
