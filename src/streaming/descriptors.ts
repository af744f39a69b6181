/**
 * An engine can only feed a mapper lines of plain text. For any other file, it feeds split descriptors,
 * ID <TAB> START <TAB> END, and the mapper opens those splits itself.
 */
import { allLines } from '../base/lines';
import type { Split } from '../files/splits';
import { stdinChunks } from './stdin';

export interface Descriptor extends Split {
  /** The number of its file. */
  id: number;
}

export function descriptorLine({ id, start, end }: Descriptor): string {
  return `${id}\t${start}\t${end}`;
}

export function readDescriptors(): Descriptor[] {
  const lines = allLines(stdinChunks()).map((line) => line.split('\t').map(Number));
  return lines.map(([id, start, end]) => ({ id, start, end }));
}
