import { BuildPlan, PLAN_FLAGS } from '../operators/build-plan';
import { KEYED_FLAGS, scanInput } from '../operators/keyed-input';
import { checkStrategy, mapperFilterBytes, senders, type Sender } from '../operators/strategies';
import { dealRows } from '../ribbon/dealer';
import { buildOrder, checkRibbonFlags, RIBBON } from '../ribbon/flags';
import { task } from '../streaming/task';
import { Scanner } from '../tables/scanner';

const FLAGS = {
  ...KEYED_FLAGS,
  ...PLAN_FLAGS,
  strategy: { type: 'string' },
  closed: { type: 'boolean' },
  seed: { type: 'string' },
} as const;

task(
  "Adds each key to its class's filter. Emits partial filters, or hashes for a ribbon set.",
  FLAGS,
  async (flags) => {
    checkRibbonFlags(flags);
    if (flags.format === RIBBON) return dealRows(flags, buildOrder(flags));
    const plan = BuildPlan.fromFlags(flags);
    const strategy = checkStrategy(flags.strategy);
    const filterBytes = mapperFilterBytes(plan, strategy, flags.single ? 1 : undefined);
    const scanner = new Scanner({ specs: plan.uniform ? [plan.uniform] : plan.specs, filterBytes });
    const senderFor = senders(scanner, strategy, filterBytes);
    const started: Sender[] = [];

    await scanInput(
      flags,
      scanner,
      plan.keying,
      (name) => plan.idOf(name),
      () => {
        for (const [id, rows] of scanner.byClass(plan.specs.length)) {
          (started[id] ??= senderFor(plan.header(id, 0))).add(rows);
        }
      },
    );
    started.forEach((sender) => sender.end());
  },
);
