import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Result } from '../harness/case';
import { writeFormatted } from '../harness/store';
import { charts } from './charts';
import { markdownReport } from './markdown';

export async function writeReport(results: Result[], folder: string): Promise<void> {
  const drawn = charts(results);
  await writeFormatted(join(folder, 'README.md'), markdownReport(results, drawn));
  for (const { file, svg } of drawn) writeFileSync(join(folder, file), svg);
}
