import { join } from 'node:path';

/** A file of the installed package. The command is bundled into `dist/`, one level down. */
export function packagePath(...parts: string[]): string {
  return join(__dirname, '..', ...parts);
}

export function isRemote(path: string): boolean {
  return path.startsWith('hdfs://');
}
