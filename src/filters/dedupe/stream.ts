/** `dedupe` in one process and one pass, with a growing filter of the keys that it has seen. */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isatty } from 'node:tty';
import { describeError, UsageError } from '../../base/errors';
import { fileChunks } from '../../base/lines';
import { status, warn } from '../../base/log';
import { formatRate, plural } from '../../base/units';
import { stdout, Writer } from '../../base/writer';
import { progressThrough } from '../../inputs/progress';
import { openFiles } from '../../inputs/splits';
import { surveyTable } from '../../inputs/survey';
import type { Table } from '../../inputs/table';
import { formOf } from '../../outputs/place';
import { classicEncoding } from '../../sets/formats/format';
import { DEFAULT_FPP } from '../../sets/formats/sizing';
import { Stack, type Deliver } from '../../sets/growing/stack';
import type { GrowingState } from '../../sets/growing/stored';
import { publishOutcome, type Outcome } from '../../steps/job';
import type { Workspace } from '../../steps/workspace';
import { hasEscape, warnOfDoubts } from '../../table/doubts';
import type { RecordConsumer } from './batch';
import { SAVE_SECONDS, type DedupeSettings } from './flags';
import { planDedupe, type Plan } from './plan';
import { Records, type Reading } from './records';
import { StateFile } from './state';
import { logTally, nounOf } from './summary';

function describeKeys({
  keyEncoding: { keyType, ignoreCase, lines },
  keyTypes = [keyType],
}: Omit<GrowingState, 'stack'>): string {
  return `${lines ? 'whole lines' : `a --key of type ${keyTypes.join(', ')}`}${ignoreCase ? ' with --ignore-case' : ''}`;
}

/** What the state holds, which must have been made in the same way, or else an empty filter. */
function begin(
  { keyTypes, ignoresCase: ignoreCase }: Reading,
  { fpp: p, state: label }: DedupeSettings,
  stored?: GrowingState,
): GrowingState {
  const [keyType = 'string'] = keyTypes;
  const keys: Omit<GrowingState, 'stack'> = {
    keyEncoding: classicEncoding({ keyType, ignoreCase, lines: keyTypes.length === 0 }),
    keyTypes: keyTypes.length > 1 ? keyTypes : undefined,
  };
  if (!stored) return { ...keys, stack: new Stack(p ?? DEFAULT_FPP) };
  const [theirs, ours] = [stored, keys].map(describeKeys);
  if (theirs !== ours)
    throw new UsageError(`${label} remembers ${theirs}, and this run compares ${ours}`);
  if (p !== undefined && p !== stored.stack.p)
    throw new UsageError(`${label} was begun at -p ${stored.stack.p}, and cannot change it`);
  return stored;
}

class Deduper {
  private readonly records: Records;
  private rows = 0;
  private repeats = 0;

  constructor(
    private readonly plan: Plan<Table>,
    private readonly stack: Stack,
    private readonly workspace: Workspace,
  ) {
    this.records = new Records(plan.reading, { strict: workspace.options.strict });
  }

  async writeResult(): Promise<Outcome> {
    const { plan, workspace, records } = this;
    const summary = {
      get rejected(): number {
        return records.rejected;
      },
      details: () => ({ repeats: this.repeats }),
    };
    if (!plan.passing.isConverted)
      return plan.passing.writeRecords(workspace, (out) => this.pass(out), summary);

    // The writers of other forms ask for their rows, so those wait in a file.
    const path = workspace.scratchFile();
    {
      using out = Writer.create(path);
      await this.pass(out);
    }
    return plan.passing.writeRows(workspace, fileChunks(path), summary);
  }

  log(): void {
    const { rows, repeats, records, plan } = this;
    const { keyless, blank } = records;
    const fate = plan.reading.repeats ? 'be among them' : 'have been dropped as repeats';
    warnOfDoubts(records.doubts);
    if (records.rejected > 0) warn(`${plural(records.rejected, 'row')} rejected`);
    logTally(
      { rows, repeats, keyless, blank },
      plan.reading,
      ` A share of up to ${formatRate(this.stack.p)} of new ${nounOf(plan.reading)}s may ${fate}; -p sets it.`,
    );
  }

  /** Writes the result's lines, and returns their number. Those that could not be written are not remembered. */
  private async pass(out: Writer): Promise<number> {
    const { records, stack } = this;
    const {
      tables: [table],
      reading,
      passing,
    } = this.plan;
    const { signal } = this.workspace;
    // On one terminal, progress would run into the rows.
    const show = out === stdout && isatty(1) ? undefined : progressThrough(table, 'dedupe');
    const warnsOfEscapes = reading.rewrite?.escaped && !passing.isConverted;
    const write: Deliver = (fresh, first) => {
      const lines = records.result(fresh, first, 1);
      if (warnsOfEscapes && hasEscape(lines)) warnOfDoubts(['escaped values']);
      out.write(lines);
    };
    const consumer: RecordConsumer = {
      take: ({ hashes, count }) => {
        const before = stack.keys;
        stack.insert(hashes.subarray(0, 4 * count), write);
        this.rows += count;
        this.repeats += count - (stack.keys - before);
      },
      proceed: () => {
        warnOfDoubts(records.doubts);
        show?.(this.rows);
        return nextTurn(undefined, { signal });
      },
    };
    for await (const split of openFiles(table)) await records.read(split, consumer);
    return reading.repeats ? this.repeats : this.rows - this.repeats;
  }
}

export async function dedupeStream(
  paths: string[],
  settings: DedupeSettings,
  workspace: Workspace,
): Promise<void> {
  const { options } = workspace;
  using state = settings.state === undefined ? undefined : new StateFile(settings.state);
  const stored = state?.load();
  const plan = await planDedupe(paths, settings, workspace, {
    // Another form may need all of JSON's columns before its first row.
    request: { onClient: true, streams: formOf(options) === undefined },
    ready: (table) => table,
    async survey(table, survey) {
      if (!table.files.some(({ input }) => input?.stream))
        await surveyTable(table, survey, () => status('finding the columns'));
    },
    remembered: stored && (stored.keyTypes ?? [stored.keyEncoding.keyType]),
  });
  if (state && settings.key.length === 0 && plan.passing.isConverted)
    throw new UsageError(
      '--state remembers whole lines as they are written, so another form of them needs --key',
    );

  const grown = begin(plan.reading, settings, stored);
  let savedKeys = stored?.stack.keys;
  const save = (): void => {
    if (grown.stack.keys !== savedKeys) state?.save(grown);
    savedKeys = grown.stack.keys;
  };
  const saveOrWarn = (): void => {
    try {
      save();
    } catch (error) {
      warn(
        `${settings.state} could not be saved, and will be tried again: ${describeError(error)}`,
      );
    }
  };

  // Rows that wait for a whole result are lost if the run fails, and so must not be remembered before.
  const isLive = (options.output ?? options.file) === undefined && !plan.passing.isConverted;
  const timer = isLive
    ? setInterval(saveOrWarn, 1000 * (settings['save-every'] ?? SAVE_SECONDS)).unref()
    : undefined;
  const deduper = new Deduper(plan, grown.stack, workspace);
  try {
    await publishOutcome(workspace, await deduper.writeResult());
    save();
  } catch (error) {
    if (isLive) saveOrWarn();
    throw error;
  } finally {
    clearInterval(timer);
  }
  deduper.log();
}
