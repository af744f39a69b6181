import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** A file of the installed package. The command is bundled into `dist/`, one level down. */
export function packagePath(...parts: string[]): string {
  return join(__dirname, '..', ...parts);
}

/** Hadoop skips files whose names start with `_` or `.`. */
export function isHidden(name: string): boolean {
  return /^[_.]/.test(name);
}

/** The file itself, or the files of a folder. */
export function filesOf(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .filter((name) => !isHidden(name))
    .sort()
    .map((name) => join(path, name));
}

export interface Entry {
  path: string;
  /** From the path that was listed; empty for that very file. */
  name: string;
  bytes: number;
  /** A `stream` can be read only once: a pipe, or a device. */
  kind: 'file' | 'folder' | 'stream';
  /** Changes when the file does. */
  stamp: unknown;
}

export function childOf(folder: string, name: string): string {
  return `${folder.replace(/\/+$/, '')}/${name}`;
}
