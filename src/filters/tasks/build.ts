/** The build step. Bloom filters travel as src/sets/bloom/pieces.ts says, and ribbon sets as ribbon/lines.ts does. */
import type { Values } from '../../base/flags';
import { Kernel } from '../../wasm/memory';
import { MAX_LINE_BYTES } from '../../base/limits';
import { byteLines } from '../../base/lines';
import { CONTROL, unescapeField } from '../../base/text';
import { stdout } from '../../base/writer';
import { underEngine } from '../../streaming/report';
import { eachGroup, peekStdin } from '../../streaming/stdin';
import { Batch } from '../../sets/keys/batch';
import { byteLength } from '../../sets/formats/format';
import { restoreKey } from '../../sets/keys/encoding';
import { checkBuild, keyEncodingOf, RIBBON, SAMPLE_FLAGS } from '../flags';
import { BuildPlan, PLAN_FLAGS } from './build-plan';
import { adding, KEYED_FLAGS, scanInput } from '../rows/keyed-input';
import { Builder } from './ribbon/builder';
import { partitionRows } from './ribbon/partitioner';
import { isRibbonLine } from './ribbon/lines';
import { Scanner } from '../rows/key-reader';
import { emitFilter, mapperFilterBytes, emitters, type Emitter } from './strategies';
import { Union } from './union';

export const BUILD_TASK_FLAGS = { ...PLAN_FLAGS, ...KEYED_FLAGS, seed: SAMPLE_FLAGS.seed };

export async function mapFilters(flags: Values<typeof BUILD_TASK_FLAGS>): Promise<void> {
  checkBuild(flags);
  const { strategy, seed } = flags;
  if (flags.format === RIBBON)
    return partitionRows(flags, {
      ...keyEncodingOf(flags),
      p: flags.closed ? null : flags.fpp,
      seed,
    });
  const plan = BuildPlan.fromFlags(flags);
  const filterBytes = mapperFilterBytes(plan, strategy, flags.single ? 1 : undefined);
  const scanner = new Scanner({ specs: plan.uniform ? [plan.uniform] : plan.specs, filterBytes });
  const emitterFor = emitters(scanner, strategy, filterBytes);
  const started: Emitter[] = [];

  await scanInput(
    flags,
    scanner,
    adding(plan.keyEncoding, flags.exact),
    (name) => plan.idOf(name),
    () => {
      for (const [id, rows] of scanner.byClass(plan.specs.length)) {
        (started[id] ??= emitterFor(plan.header(id, 0))).add(rows);
      }
    },
  );
  started.forEach((emitter) => emitter.end());
}

const TAB = 9;

export function reduceFilters(): void {
  const [start, chunks] = peekStdin();
  if (isRibbonLine(start)) return new Builder().run(chunks);
  const union = new Union();
  const drain = (): void => {
    for (const line of union.drain()) stdout.bytes(line);
  };
  for (const line of byteLines(chunks)) {
    if (line.length === 0) continue;
    const key = line.toString('latin1', 0, Math.max(line.indexOf(TAB), 0));
    if (key.startsWith(CONTROL)) {
      stdout.byteLine(line);
      continue;
    }
    // An engine keeps a key's lines together. A locale's `sort` need not, so there all are held.
    if (underEngine && !union.has(key)) drain();
    union.add(key, line);
  }
  drain();
}

export function reduceGroups(flags: Values<typeof PLAN_FLAGS>): void {
  const plan = BuildPlan.fromFlags(flags);
  const specs = plan.uniform ? [plan.uniform] : plan.specs;
  const largest = Math.max(...specs.map(byteLength));
  const batch = new Batch({
    specs,
    filterBytes: Kernel.footprint(largest),
    rows: 2 ** 14,
    keyBytes: MAX_LINE_BYTES,
  });
  const room = batch.kernel.bytes(largest);

  eachGroup((className) => {
    const id = plan.idOf(unescapeField(className));
    const filter = {
      spec: plan.specs[id],
      bits: room.subarray(0, byteLength(plan.specs[id])).fill(0),
    };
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

/** The memory that a build step's tasks set aside for filters. */
export function buildBytes(flags: Values<typeof BUILD_TASK_FLAGS>): number {
  if (flags.format === RIBBON) return 0;
  const plan = BuildPlan.fromFlags(flags);
  if (flags.strategy === 'grouped')
    return Math.max(...[...plan.specs, plan.uniform ?? []].flat().map(byteLength));
  return mapperFilterBytes(plan, flags.strategy, flags.single ? 1 : undefined);
}
