/**
 * A set in a folder. Formats that other systems read get one file for each class in `filters/`,
 * listed in `filters.json` with what those files do not record. The others go in `filters.tsv`.
 */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { checksum } from '../../base/bytes';
import { ensure, located } from '../../base/errors';
import { byteLines, fileChunks } from '../../base/lines';
import { readJson } from '../../base/replace';
import { encodeName } from '../../base/text';
import { Writer } from '../../base/writer';
import { combine, decodeFile, openPieces, type StoredFilters } from '../bloom/decode';
import { checkHeader, orderHeader, type Header } from '../bloom/pieces';
import type { BloomSet } from '../bloom/set';
import { FORMATS } from '../formats';
import { storedVersion } from '../formats/format';
import { CATALOG, SHARDS } from '../ribbon/catalog';

export const PIECES = 'filters.tsv';
export const INDEX = 'filters.json';
const FILES = 'filters';

/** `crc` covers the header, as JSON, and then the file. */
export interface FileEntry extends Header {
  file: string;
  crc: string;
}

function crcOf(header: Header, bytes: Uint8Array): string {
  return checksum(JSON.stringify(orderHeader(header)), bytes);
}

/**
 * Each class's file, under a name that stays apart, and short enough, on file systems that ignore letter case.
 * Those in `earlier` keep theirs.
 */
function filesFor(
  classes: readonly string[],
  extension: string,
  earlier: Map<string, string>,
): string[] {
  const taken = new Set([...earlier.values()].map((file) => file.toLowerCase()));
  const fileOf = (name: string): string => `${FILES}/${name}.${extension}`;
  return classes.map((name, i) => {
    const kept = earlier.get(name);
    if (kept !== undefined) return kept;
    const encoded = encodeName(name);
    const numbered = (): string => fileOf(`${encoded.slice(0, 200)}~${++i}`);
    let file = encoded.length <= 200 ? fileOf(encoded) : numbered();
    while (taken.has(file.toLowerCase())) file = numbered();
    taken.add(file.toLowerCase());
    return file;
  });
}

/** Writes the set, and returns each class's own file, relative to the folder, if it has one. */
export function writeFolder(
  folder: string,
  set: BloomSet,
  earlier = new Map<string, string>(),
): Map<string, string> {
  const codec = FORMATS[set.format].file;
  if (!codec || set.isExact) {
    writePiecesFile(join(folder, PIECES), set);
    return new Map();
  }
  mkdirSync(join(folder, FILES));
  const files = filesFor(set.classes, codec.extension, earlier);
  const filters = set.withHeaders().map(({ header, bits }, i): FileEntry => {
    const file = files[i];
    const bytes = codec.encode({ ...header, bits, className: header.class });
    writeFileSync(join(folder, file), bytes);
    return { ...orderHeader(header), file, crc: crcOf(header, bytes) };
  });
  const index = { version: storedVersion(filters[0]), filters };
  writeFileSync(join(folder, INDEX), JSON.stringify(index, null, 2) + '\n');
  return new Map(filters.map((entry) => [entry.class, entry.file]));
}

export function readIndex(path: string): FileEntry[] {
  return located(path, () => {
    const { version, filters } = readJson<{ version: number; filters: FileEntry[] }>(path) ?? {};
    ensure(Array.isArray(filters), 'it is damaged or cut short');
    ensure(
      version === 1 || version === 2,
      `it is version ${version}, and this release reads 1 and 2`,
    );
    filters.forEach(checkHeader);
    const whole = filters.every((entry) => entry.filters === filters.length);
    ensure(whole, 'it is incomplete: it does not list every filter of its set');
    return filters;
  });
}

function openEntry(folder: string, entry: FileEntry): StoredFilters {
  const path = join(folder, FILES, basename(String(entry.file)));
  ensure(existsSync(path), `${folder} is incomplete: ${path} is missing`);
  return {
    headers: [orderHeader(entry)],
    fill([target]) {
      const bytes = readFileSync(path);
      const intact = crcOf(entry, bytes) === entry.crc;
      ensure(intact, `${path}: its checksum does not match, so it is damaged or cut short`);
      target.set(decodeFile(bytes, entry.format, entry, entry.class).bits);
    },
  };
}

export function openFolder(folder: string): StoredFilters {
  if (existsSync(join(folder, PIECES))) return openPiecesFile(join(folder, PIECES));
  ensure(
    existsSync(join(folder, INDEX)),
    `${folder} holds no filters: it has no ${PIECES}, ${INDEX} or ribbon.json, which run and build write`,
  );
  return combine(readIndex(join(folder, INDEX)).map((entry) => openEntry(folder, entry)));
}

/** The entry that describes a file, if the file still lies in the folder that was written for it. */
function entryOf(path: string): FileEntry | undefined {
  const [index, parent] = [resolve(path, '..', '..', INDEX), resolve(path, '..')];
  if (basename(parent) !== FILES || !existsSync(index)) return undefined;
  return readIndex(index).find(({ file }) => basename(String(file)) === basename(path));
}

export function openListedFile(path: string): StoredFilters | undefined {
  const entry = entryOf(path);
  return entry && openEntry(join(path, '..', '..'), entry);
}

/** Whether a set would be harmed if one filter were written over this file. */
export function belongsToSet(path: string): boolean {
  const name = basename(path);
  if (!existsSync(path)) return false;
  if (name === INDEX) return existsSync(join(path, '..', FILES));
  if (name === CATALOG || name === SHARDS) return true;
  return entryOf(path) !== undefined;
}

export function openPiecesFile(path: string): StoredFilters {
  return openPieces(() => byteLines(fileChunks(path)), path);
}

export function writePiecesFile(path: string, set: BloomSet): void {
  using writer = Writer.create(path);
  for (const line of set.pieces()) writer.bytes(line);
}
