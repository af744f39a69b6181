import { BloomstreamError, describeError } from '../../base/errors';
import { clearStatus, setQuiet } from '../../base/log';
import { stdout } from '../../base/writer';
import { ENGINE_FLAGS } from '../../engines/flags';
import { JSON_FLAG, OUTPUT_FLAGS, OVERWRITE_FLAG } from '../../outputs/flags';
import { Chain } from '../../steps/chain';
import { pathChecks, workersCheck } from '../../steps/doctor';
import { jobOptions } from '../../steps/flags';
import { closeChain } from '../../steps/job';
import { withWorkspace } from '../../steps/workspace';
import { command } from './command';

/** A job would wait in a full queue for as long as it takes. */
const PATIENCE_SECONDS = 300;

interface Finding {
  subject: string;
  ok: boolean;
  finding: string;
}

export const doctor = command({
  name: 'doctor',
  takes: '[INPUT...]',
  summary: "Check an engine, and a job's paths, before a long job",
  flags: { ...JSON_FLAG, output: OUTPUT_FLAGS.output, ...OVERWRITE_FLAG, ...ENGINE_FLAGS },
  examples: [
    'doctor --engine hadoop',
    'doctor s3a://bucket/ratings -o hdfs:///results/ratings --engine hadoop',
    'doctor --engine spark --master spark://master:7077 --ship-node',
  ],
  run(inputs, { output, ...flags }) {
    // In uber mode, one worker would answer for all.
    const options = jobOptions({
      ...flags,
      timeout: flags.timeout ?? PATIENCE_SECONDS,
      D: ['mapreduce.job.ubertask.enable=false', ...flags.D],
    });
    setQuiet(true);
    return withWorkspace('doctor', options, async (workspace) => {
      const findings: Finding[] = [];
      const examine = async (subject: string, run: () => Promise<string>): Promise<boolean> => {
        const [ok, finding] = await run().then(
          (found) => [true, found] as const,
          (error: unknown) =>
            [false, describeError(error).replace(/^step \w+ failed: /, '')] as const,
        );
        workspace.signal.throwIfAborted();
        findings.push({ subject, ok, finding });
        clearStatus();
        if (!flags.json) stdout.line(`${ok ? 'ok  ' : 'FAIL'}  ${subject.padEnd(13)}  ${finding}`);
        stdout.flush();
        return ok;
      };

      let chain: Chain | undefined;
      await examine('engine', async () => {
        chain = await Chain.open(workspace, options, workspace.resumable, false);
        return `${options.engine}, from Node ${process.version}`;
      });
      try {
        for (const check of [
          ...(chain?.engine.checks() ?? []),
          ...pathChecks(inputs, { ...flags, output }, workspace.files),
        ])
          await examine(check.subject, () => check.run());
        if (chain && findings.every(({ ok }) => ok)) {
          const check = workersCheck(chain);
          await examine(check.subject, () => check.run());
        }
      } finally {
        await closeChain(chain, false, false);
      }

      const failed = findings.find(({ ok }) => !ok);
      if (flags.json) stdout.line(JSON.stringify({ ok: !failed, findings }));
      if (failed)
        throw new BloomstreamError(`the ${options.engine} engine is not ready: ${failed.finding}`);
    });
  },
});
