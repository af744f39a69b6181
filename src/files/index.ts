import { text as readText } from 'node:stream/consumers';
import type { EngineOptions } from '../engines/engine';
import type { Host } from '../engines/host';
import { childOf, type FileSystem } from './file-system';
import { HadoopFiles } from './hadoop';
import { LocalFiles } from './local';

/** A path with a scheme is Hadoop's, whatever the scheme. */
const URL_START = /^[a-z][a-z\d+.-]*:\/\//i;

/** The file systems of one command. */
export class Files {
  readonly hadoop: HadoopFiles;
  private readonly local = new LocalFiles();

  constructor(options: EngineOptions, host: Host) {
    this.hadoop = new HadoopFiles(options, host);
  }

  /** The path itself, if it is one of this machine's, for which no workspace is needed. */
  static here(path: string): string | undefined {
    return URL_START.test(path) ? undefined : path;
  }

  of(path: string): FileSystem {
    return Files.here(path) === undefined ? this.hadoop : this.local;
  }

  /** All of a small file. */
  text(path: string): Promise<string> {
    return readText(this.of(path).open(path));
  }

  /** Whether a path is that file or folder, or lies in it. */
  isInside(path: string, folder: string): boolean {
    const [inner, outer] = [path, folder].map((each) => childOf(this.of(each).canonical(each), ''));
    return inner.startsWith(outer);
  }

  close(): Promise<void> {
    return this.hadoop.close();
  }
}
