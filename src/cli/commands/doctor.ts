import { describeError, fail } from '../../base/errors';
import { clearStatus, setQuiet } from '../../base/log';
import { stdout } from '../../base/writer';
import type { Check } from '../../engines/engine';
import { ENGINE_FLAGS } from '../../engines/flags';
import { JSON_FLAG, OUTPUT_FLAGS, OVERWRITE_FLAG } from '../../outputs/flags';
import { Chain } from '../../steps/chain';
import { checkWorkers, pathChecks } from '../../steps/doctor';
import { jobOptions } from '../../steps/flags';
import { withWorkspace } from '../../steps/workspace';
import { command } from './command';

/** A job would wait in a full queue for as long as it takes. */
const PATIENCE_SECONDS = 300;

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
      const findings: { subject: string; ok: boolean; finding: string }[] = [];
      const examine = async (...[subject, run]: Check): Promise<void> => {
        let [ok, finding] = [true, ''];
        try {
          finding = await run();
        } catch (error) {
          [ok, finding] = [false, describeError(error).replace(/^step \w+ failed: /, '')];
        }
        workspace.signal.throwIfAborted();
        findings.push({ subject, ok, finding });
        clearStatus();
        if (!flags.json) stdout.line(`${ok ? 'ok  ' : 'FAIL'}  ${subject.padEnd(13)}  ${finding}`);
        stdout.flush();
      };

      let chain: Chain | undefined;
      await examine('engine', async () => {
        chain = await Chain.open(workspace, options, workspace.resumable, false);
        return `${options.engine}, from Node ${process.version}`;
      });
      try {
        const paths = pathChecks(inputs, { ...flags, output }, workspace.files);
        for (const check of [...(chain?.engine.checks() ?? []), ...paths]) await examine(...check);
        if (findings.every(({ ok }) => ok))
          await examine('Node', () => checkWorkers(chain as Chain));
      } finally {
        await chain?.close('failed');
      }

      const failed = findings.find(({ ok }) => !ok);
      if (flags.json) stdout.line(JSON.stringify({ ok: !failed, findings }));
      if (failed) fail(`the ${options.engine} engine is not ready: ${failed.finding}`);
    });
  },
});
