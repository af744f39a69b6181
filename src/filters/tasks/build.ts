/** The build step. Bloom filters travel as src/sets/bloom/pieces.ts says, and ribbon sets as ribbon/lines.ts does. */
import { TAB } from '../../base/ascii';
import type { Values } from '../../base/flags';
import { MAX_LINE_BYTES } from '../../base/limits';
import { byteLines } from '../../base/lines';
import { isControl, unescapeField } from '../../base/text';
import { stdout } from '../../base/writer';
import { byteLength, RIBBON } from '../../sets/formats/format';
import { Batch } from '../../sets/keys/batch';
import { restoreKey } from '../../sets/keys/encoding';
import { underEngine } from '../../streaming/report';
import { eachGroup, peekStdin } from '../../streaming/stdin';
import { taskFlags } from '../../streaming/task';
import { footprint } from '../../wasm/memory';
import { checkBuild, keyEncodingOf, SAMPLE_FLAGS } from '../flags';
import { adding, KEYED_FLAGS, scanInput } from '../rows/keyed-input';
import { TableBatch } from '../rows/table-batch';
import { BuildPlan, PLAN_FLAGS } from './build-plan';
import { Builder } from './ribbon/builder';
import { parseLineHead } from './ribbon/lines';
import { partitionRows } from './ribbon/partitioner';
import { emitFilter, emitters, mapperFilterBytes, type Emitter } from './strategies';
import { Union } from './union';

export const BUILD_TASK_FLAGS = { ...PLAN_FLAGS, ...KEYED_FLAGS, seed: SAMPLE_FLAGS.seed };

export async function mapFilters(flags: Values<typeof BUILD_TASK_FLAGS>): Promise<void> {
  checkBuild(flags);
  const { strategy, seed } = flags;
  const p = flags.closed ? null : flags.fpp;
  if (flags.format === RIBBON) return partitionRows(flags, { ...keyEncodingOf(flags), p, seed });
  const plan = BuildPlan.fromFlags(flags);
  const filterBytes = mapperFilterBytes(plan, strategy, flags.single ? 1 : undefined);
  const batch = new TableBatch({ specs: plan.distinctSpecs, filterBytes });
  const emitterFor = emitters(batch, strategy, filterBytes);
  const started: Emitter[] = [];

  await scanInput(flags, batch, adding(plan.keyEncoding, flags.exact), plan, () => {
    for (const [id, rows] of batch.byClass(plan.specs.length))
      (started[id] ??= emitterFor(plan.header(id, 0))).add(rows);
  });
  started.forEach((emitter) => emitter.end());
}

export function reduceFilters(): void {
  const [start, chunks] = peekStdin();
  // This reducer takes no flag for the format, so that it serves in a bare pipe. The lines tell it.
  if (parseLineHead(start)) return new Builder().run(chunks);
  const union = new Union();
  const drain = (): void => {
    for (const line of union.drain()) stdout.bytes(line);
  };
  for (const line of byteLines(chunks)) {
    if (line.length === 0) continue;
    const key = line.toString('latin1', 0, Math.max(line.indexOf(TAB), 0));
    // An engine keeps a key's lines together. A locale's `sort` need not, so there all are held.
    if (underEngine && !isControl(line) && !union.has(key)) drain();
    if (isControl(line)) stdout.byteLine(line);
    else union.add(key, line);
  }
  drain();
}

export function reduceGroups(flags: Values<typeof PLAN_FLAGS>): void {
  const plan = BuildPlan.fromFlags(flags);
  const specs = plan.distinctSpecs;
  const largest = Math.max(...specs.map(byteLength));
  const filterBytes = footprint(largest);
  const batch = new Batch({ specs, filterBytes, rows: 2 ** 14, keyBytes: MAX_LINE_BYTES });
  const bits = batch.kernel.bytes(largest);

  eachGroup((className) => {
    const id = plan.idOf(unescapeField(className));
    const spec = plan.specs[id];
    const filter = { spec, bits: bits.subarray(0, byteLength(spec)).fill(0) };
    let n = 0;
    const flush = (): void => {
      batch.add(filter, batch.all());
      n += batch.count;
      batch.clear();
    };
    return {
      add(field) {
        const key = restoreKey(plan.keyEncoding, unescapeField(field));
        if (!batch.hasRoomFor(key)) flush();
        batch.push(key);
      },
      end() {
        flush();
        emitFilter(plan.header(id, n), filter.bits);
      },
    };
  });
}

/** The memory that a build step's tasks set aside for filters. It refuses filters past the limit, before any task starts. */
export function buildMemory(task: string, args: string[], settings: object): number {
  const flags = task === 'build' && taskFlags(args, BUILD_TASK_FLAGS, settings);
  if (!flags || flags.format === RIBBON) return 0;
  const plan = BuildPlan.fromFlags(flags);
  if (flags.strategy === 'grouped') return Math.max(...plan.distinctSpecs.map(byteLength));
  return mapperFilterBytes(plan, flags.strategy, flags.single ? 1 : undefined);
}
