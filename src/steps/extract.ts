/** The extra step by which the client learns of a large output, or finishes it, without reading it. */
import { join } from 'node:path';
import { MIB } from '../base/limits';
import { packagePath } from '../base/paths';
import type { Engine, Step } from '../engines/engine';
import type { Host } from '../host/host';
import type { Entry } from '../files/file-system';
import { PARTS, type LineKind } from '../streaming/extract';
import { BASE_BYTES } from './memory';
import { withFileServer } from './plan';
import { bytesIn } from './remote-output';

/** A task is given whole parts, until it has this much. */
const TASK_BYTES = 256 * MIB;

interface Extraction {
  name: string;
  kind: LineKind;
  parts: Entry[];
  /** The places of fields that sorted rows are to lose. */
  without: number[];
}

/**
 * Tasks get tickets, and read the parts themselves. Only so does one know where a line lies, and
 * keep together the lines of one quoted row.
 */
export async function planExtract(
  { name, kind, parts, without }: Extraction,
  { engine, host, folder }: { engine: Engine; host: Host; folder: string },
): Promise<Step> {
  const tickets = join(folder, `${name}.tickets`);
  host.remove(tickets);
  host.mkdir(tickets);
  // Hadoop numbers its tasks by their inputs' sizes, so tickets of one length keep the parts' order.
  const padded = (number: number): string => String(number).padStart(6, '0');
  const tasks = [];
  for (let first = 0, end = 1; end <= parts.length; end++) {
    const bytes = bytesIn(parts.slice(first, end));
    if (bytes < TASK_BYTES && end < parts.length) continue;
    const file = `task-${padded(first)}`;
    host.write(join(tickets, file), [`${padded(first)}\t${padded(end)}`]);
    tasks.push({ file, bytes });
    first = end;
  }
  const listed = join(folder, `${name}.${PARTS}`);
  host.write(listed, [JSON.stringify(parts.map(({ path, bytes }) => ({ path, bytes })))]);
  const [uploaded] = await engine.upload([tickets]);
  const sorts = kind === 'sortable';
  return withFileServer({
    name,
    inputs: tasks.map(({ file, bytes }) => ({ path: `${uploaded}/${file}`, bytes })),
    mapper: { program: packagePath('dist', 'mappers', 'sift.js'), args: [`--keep=${kind}`] },
    reducer: sorts
      ? {
          program: packagePath('dist', 'reducers', 'sift.js'),
          args: without.map((place) => `--without=${place}`),
        }
      : undefined,
    sortFields: sorts ? 2 : 1,
    sideFiles: new Map([[PARTS, listed]]),
    memoryBytes: BASE_BYTES,
  });
}
