/** A whole set in one text file, as src/filters/bloom/pieces.ts lays it out. */
import { expect, withPlace } from '../../base/errors';
import { byteLines, fileChunks } from '../../base/lines';
import { compareText, NOTE, quote } from '../../base/text';
import { writeFile } from '../../base/writer';
import type { FilterSet } from '../bloom/filter-set';
import {
  decodePiece,
  encodePieces,
  filterKey,
  pieceCount,
  pieceOf,
  type Header,
  type Piece,
} from '../bloom/pieces';
import { headed, type Stored } from './stored';

function eachPiece(path: string, visit: (piece: Piece) => void): void {
  let number = 0;
  try {
    for (const line of byteLines(fileChunks(path))) {
      number++;
      // A step's output may hold notes beside its filters.
      if (line.length > 0 && line.toString('latin1', 0, NOTE.length) !== NOTE)
        visit(decodePiece(line));
    }
  } catch (error) {
    throw withPlace(error, `${path}, line ${number}`);
  }
}

export function openPiecesFile(path: string): Stored {
  const filters = new Map<string, { header: Header; place: number; pieces: Set<number> }>();
  eachPiece(path, ({ header, index }) => {
    const key = filterKey(header);
    const filter = filters.get(key) ?? { header, place: filters.size, pieces: new Set<number>() };
    filters.set(key, filter);
    const fits = JSON.stringify(header) === JSON.stringify(filter.header);
    expect(
      fits && !filter.pieces.has(index),
      `class ${quote(header.class)} is there twice; the file is damaged, or mixes two builds`,
    );
    filter.pieces.add(index);
  });

  for (const { header, pieces } of filters.values()) {
    const incomplete = `${path} is incomplete: it has`;
    expect(
      pieces.size === pieceCount(header),
      `${incomplete} ${pieces.size} of the ${pieceCount(header)} pieces of class ${quote(header.class)}`,
    );
    expect(
      header.filters === null || header.filters === filters.size,
      `${incomplete} ${filters.size} filters of a set of ${header.filters}`,
    );
  }
  return {
    headers: [...filters.values()].map(({ header }) => header),
    fill: (rooms) =>
      eachPiece(path, (piece) => {
        const filter = filters.get(filterKey(piece.header));
        expect(filter !== undefined, 'the file changed while it was being read');
        piece.read(pieceOf(rooms[filter.place], piece.index));
      }),
  };
}

export function writePiecesFile(path: string, set: FilterSet): void {
  const filters = headed(set).sort((a, b) => compareText(filterKey(a.header), filterKey(b.header)));
  writeFile(path, (writer) => {
    for (const { header, bits } of filters) {
      for (const line of encodePieces(header, bits)) writer.bytes(line);
    }
  });
}
