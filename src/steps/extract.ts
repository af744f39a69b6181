/** An extra step that extracts one kind of line from a large remote output, so that the client need not download it. */
import { join } from 'node:path';
import type { Entry } from '../base/paths';
import type { Engine, Step } from '../engines/engine';
import type { Host } from '../host/host';
import { PARTS, type LineKind } from '../streaming/extract';
import { TASK_BYTES, writeDescriptors } from './descriptors';
import { BASE_BYTES } from './memory';
import { ownTask, withFileServer } from './plan';
import { bytesIn } from './remote-output';

interface Extraction {
  name: string;
  kind: LineKind;
  parts: Entry[];
  /** The places of fields that sorted rows are to lose. */
  without: number[];
}

/**
 * Each task reads whole part files itself, because it needs each line's offset, and must keep the lines
 * of a quoted row together.
 */
export async function planExtract(
  { name, kind, parts, without }: Extraction,
  { engine, host, folder }: { engine: Engine; host: Host; folder: string },
): Promise<Step> {
  const splits = parts.map(({ bytes }, id) => ({ id, start: 0, end: bytes, bytes }));
  const descriptors = join(folder, `${name}.splits`);
  const tasks = writeDescriptors(host, descriptors, splits, Math.ceil(bytesIn(parts) / TASK_BYTES));
  const listed = join(folder, `${name}.${PARTS}`);
  host.write(listed, [JSON.stringify(parts.map(({ path }) => path))]);
  const [uploaded] = (await engine.upload?.([descriptors])) ?? [descriptors];
  const sorts = kind === 'sortable';
  const dropped = without.map((place) => `--without=${place}`);
  return withFileServer({
    name,
    inputs: tasks.map(({ path, bytes }) => ({ path: `${uploaded}/${path}`, bytes })),
    mapper: ownTask('mappers', 'sift', [`--keep=${kind}`]),
    reducer: sorts ? ownTask('reducers', 'sift', dropped) : undefined,
    sortFields: sorts ? 2 : 1,
    isOrdered: !sorts,
    sideFiles: new Map([[PARTS, listed]]),
    memoryBytes: BASE_BYTES,
  });
}
