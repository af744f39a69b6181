/** A whole set in one text file, as src/sets/bloom/pieces.ts lays it out. */
import { byteLines, fileChunks } from '../../base/lines';
import { writeFile } from '../../base/writer';
import { openPieces, type StoredFilters } from '../bloom/decode';
import type { FilterSet } from '../bloom/filter-set';

export function openPiecesFile(path: string): StoredFilters {
  return openPieces(() => byteLines(fileChunks(path)), path);
}

export function writePiecesFile(path: string, set: FilterSet): void {
  writeFile(path, (writer) => {
    for (const line of set.pieces()) writer.bytes(line);
  });
}
