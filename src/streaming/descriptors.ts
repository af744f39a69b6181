/**
 * An engine feeds a mapper lines, cut anywhere, of one file. Where that will not do, the mapper's
 * lines are split descriptors, and it reads what they name itself: ID <TAB> START <TAB> END.
 */
import { eachLine } from '../base/lines';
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
  const descriptors: Descriptor[] = [];
  eachLine(stdinChunks(), (line) => {
    const [id, start, end] = line.split('\t').map(Number);
    descriptors.push({ id, start, end });
  });
  return descriptors;
}
