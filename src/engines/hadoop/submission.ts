import { setTimeout as sleep } from 'node:timers/promises';
import { BloomstreamError } from '../../base/errors';
import { warn } from '../../base/log';
import type { HadoopClient } from '../../hadoop/client';
import { knownCause, lastErrorLine, NO_WORKERS } from '../../hadoop/diagnosis';
import { StepError } from '../../host/failures';
import type { Exit } from '../../host/process';
import { COUNTER_GROUP } from '../../streaming/protocol';
import type { Counters, EngineOptions } from '../engine';
import { failureIn } from '../task-log';
import type { StreamingJob } from './streaming-args';
import { Yarn } from './yarn';

/** How long the client may be silent before YARN is asked why, at first and at most. */
const [FIRST_SILENCE_MS, RUNNING_SILENCE_MS, LONGEST_SILENCE_MS] = [10_000, 30_000, 300_000];
const POLL_MS = 5000;
/** Each question has the site's own patience already. */
const UNANSWERED_POLLS = 6;

/** One `hadoop jar` call, watched from its start to its end. Only --timeout and the user ever end its job. */
export class Submission {
  /** Our tasks' counters, and Hadoop's own. */
  counters: Counters = {};
  builtIn: Counters = {};

  private readonly yarn = new Yarn(this.client, this.options.settings);
  private application: string | undefined;
  private usesYarn = this.job.site['mapreduce.framework.name'] === 'yarn';
  private group: string | undefined;
  private lastHeard = Date.now();

  constructor(
    private readonly client: HadoopClient,
    private readonly options: EngineOptions,
    private readonly job: Pick<StreamingJob, 'site' | 'tag'>,
    private readonly progress: (text: string) => void,
  ) {}

  async run(args: string[], folder: string, signal: AbortSignal): Promise<void> {
    const { timeoutSeconds } = this.options;
    const deadline = Date.now() + 1000 * timeoutSeconds;
    const onLine = (line: string): boolean => this.onLogLine(line);
    const child = this.client.start(args, { signal, timeoutSeconds, onLine }, folder);
    const ended = new AbortController();
    const watching = this.watch(ended.signal).catch(() => {});
    let exit = await child.exit.finally(() => ended.abort());
    await watching;
    if (exit.code === 0 && this.hasCounters) return;

    // A client can end before its job does, and a site's log levels can hide all that it says.
    const isOver = exit.log.some((line) => /Job \S+ failed with state/.test(line));
    if (!isOver && this.usesYarn) {
      const waits = !exit.timedOut && !signal.aborted;
      const limit = waits ? { signal, timeoutSeconds: (deadline - Date.now()) / 1000 } : undefined;
      this.application ??= await this.yarn.find(this.job.tag, limit);
    }
    if (this.application && !isOver && !exit.timedOut && !signal.aborted)
      exit = await this.follow(this.application, exit, deadline, signal);
    if (this.application && (exit.timedOut || signal.aborted))
      await this.yarn.kill(this.application);
    signal.throwIfAborted();
    if (exit.code !== 0) throw await this.failure(exit, signal);
    if (!this.hasCounters)
      throw new StepError(
        'Hadoop ran the job and gave no counters; start its job history server, which keeps them',
      );
  }

  private get hasCounters(): boolean {
    return Object.keys(this.builtIn).length > 0;
  }

  /** Asks for the job's state until it has ended, and returns how its client should have. */
  private async follow(
    application: string,
    exit: Exit,
    deadline: number,
    signal: AbortSignal,
  ): Promise<Exit> {
    const onLine = (line: string): boolean => this.onLogLine(line);
    for (let [before, unanswered]: [string | undefined, number] = [undefined, 0]; ;) {
      [this.counters, this.builtIn] = [{}, {}];
      const timeoutSeconds = (deadline - Date.now()) / 1000;
      const { log, timedOut } = await this.yarn.status(application, {
        signal,
        timeoutSeconds,
        onLine,
      });
      const state = /^Job state: (\w+)/m.exec(log.join('\n'))?.[1];
      // Counters are fetched before the state, so only the next answer is sure to have the final ones.
      if (state === 'SUCCEEDED' && before === state) return { ...exit, code: 0 };
      if (timedOut || signal.aborted || state === 'FAILED' || state === 'KILLED')
        return { ...exit, code: exit.code || 1, timedOut };
      unanswered = state ? 0 : unanswered + 1;
      if (
        unanswered === UNANSWERED_POLLS ||
        log.some((line) => line.includes('Could not find job'))
      ) {
        if (exit.code === 0 || knownCause(exit.log)) return exit;
        throw new StepError(
          `the job's client ended, and Hadoop does not tell the state of ${application}, which may still run: ${lastErrorLine(log)}`,
        );
      }
      if ((before = state) !== 'SUCCEEDED') await sleep(POLL_MS, 0, { signal }).catch(() => {});
    }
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

  /** Hadoop's client waits in silence, so this finds out what for, and says so. */
  private async watch(ended: AbortSignal): Promise<void> {
    for (let questions = 0; ; await sleep(1000, 0, { signal: ended })) {
      const usual = this.application ? RUNNING_SILENCE_MS : FIRST_SILENCE_MS;
      const patience = Math.min(usual * 2 ** questions, LONGEST_SILENCE_MS);
      if (!this.usesYarn || Date.now() - this.lastHeard < patience) continue;
      try {
        // A cluster that scales from zero starts its workers because a job is waiting.
        if ((await this.yarn.workers(ended)) === 0) this.progress(`waiting: ${NO_WORKERS}`);
      } catch (error) {
        if (!(error instanceof BloomstreamError)) throw error;
        warn(
          "YARN's ResourceManager does not answer; the job goes on, and is waited for as long as the site's settings say",
        );
      }
      this.lastHeard = Date.now();
      questions++;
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
