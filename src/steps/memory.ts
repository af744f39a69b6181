import { statSync } from 'node:fs';
import { MIB } from '../base/limits';
import { sum } from '../base/units';
import type { Source } from '../table/layout';

/** Node itself, a chunk of text and a batch of rows. */
export const BASE_BYTES = 256 * MIB;
/** The JVM through which a task reads URLs. */
export const SERVER_BYTES = 256 * MIB;
/** A decoded row group of the usual size. */
const PARQUET_BYTES = 512 * MIB;
/** The window of `xz -9` or `zstd --long`. */
const WINDOW_BYTES = 256 * MIB;
/** Memory for each byte of a side file, by the flag that names it. Filters are 3/4 of their base64. */
const SIDE_FACTORS: Record<string, number> = { '--with': 4, '--shards': 0, '--places': 0 };

/** What a mapper sets aside beyond its side files. `args` name those by their paths. */
export type TaskMemory = (task: string, args: string[], settings: object) => number;

/** What a step's largest task needs. `pathOf` gives the side file that an argument stands for. */
export function memoryFor(
  args: string[],
  pathOf: (word: string) => string | undefined,
  sources: Source[],
): number {
  const sides = args.map((word, i) => {
    const stats = statSync(pathOf(word) ?? '', { throwIfNoEntry: false });
    return (stats?.size ?? 0) * (SIDE_FACTORS[args[i - 1]] ?? 0.8);
  });
  const layers = sources.flatMap(({ packing }) => packing?.layers ?? []);
  const hasWindow = layers.some((layer) => 'codec' in layer && /xz|zstd/.test(layer.codec));
  const reading = sources.some(({ parquet }) => parquet)
    ? PARQUET_BYTES
    : hasWindow
      ? WINDOW_BYTES
      : 0;
  return BASE_BYTES + sum(sides) + reading;
}
