import { unescapeField } from '../base/text';
import { Batch } from '../bloom/batch';
import { byteLength, expect } from '../bloom/format';
import { Kernel } from '../bloom/kernel';
import { encodeKey } from '../bloom/keys';
import { MAX_LINE_BYTES } from '../base/limits';
import { BuildPlan, PLAN_FLAGS } from '../operators/build-plan';
import { emitFilter } from '../operators/strategies';
import { eachGroup } from '../streaming/stdin';
import { task } from '../streaming/task';

const SUMMARY = "Builds each class's filter from its keys. Takes CLASS<TAB>KEY in byte order.";

task(SUMMARY, PLAN_FLAGS, (flags) => {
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
        const key = encodeKey(plan.keying, unescapeField(field));
        expect(key !== undefined, 'the mapper and the reducer were given different key types');
        if (!batch.hasRoomFor(key)) flush();
        batch.push(key);
      },
      end() {
        flush();
        emitFilter(plan.header(id, n), filter.bits);
      },
    };
  });
});
