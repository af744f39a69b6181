import { forEachRow } from '../data/lines';

/** Identifies a table's rows, whatever their order. */
export interface Digest {
  rows: number;
  checksum: number;
}

/** Each file starts with a header, which is left out. */
export function digest(files: string[]): Digest {
  let rows = 0;
  let checksum = 0;
  for (const file of files) {
    forEachRow(file, (bytes, start, end) => {
      let hash = 0x811c9dc5 | 0;
      for (let at = start; at < end; at++) hash = Math.imul(hash ^ (bytes[at] ?? 0), 0x01000193);
      checksum = (checksum + Math.imul(hash ^ (hash >>> 15), 0x85ebca6b)) | 0;
      rows++;
    });
  }
  return { rows, checksum };
}
