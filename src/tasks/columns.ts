import { value, type Values } from '../base/flags';
import { escapeField } from '../base/text';
import { stdout } from '../base/writer';
import { surveySplit, type SplitFindings } from '../inputs/survey';
import { heartbeat } from '../streaming/report';
import { openAssignment, TABLE_FLAGS } from '../streaming/sources';
import type { TextSplit } from '../table/text-chunks';

export const COLUMNS_FLAGS = {
  ...TABLE_FLAGS,
  /** As in `Survey`. */
  only: value(undefined, (json) => JSON.parse(json) as string[]),
};

export async function findColumns(flags: Values<typeof COLUMNS_FLAGS>): Promise<void> {
  for await (const split of (await openAssignment(flags)).splits) {
    const found = await surveySplit(split as TextSplit, flags, heartbeat);
    const findings: SplitFindings = { id: split.source.id, start: split.start, ...found };
    stdout.line(escapeField(JSON.stringify(findings)));
  }
}
