import { text as readText } from 'node:stream/consumers';
import type { EngineOptions } from '../engines/engine';
import { splitUrl } from '../hadoop/hdfs';
import type { Host } from '../host/host';
import { isUrl } from '../hadoop/protocol';
import { childOf, type FileSystem } from './file-system';
import { HadoopFiles } from './hadoop';
import { LocalFiles } from './local';

/** The file systems of one command. */
export class Files {
  readonly hadoop: HadoopFiles;
  private readonly local = new LocalFiles();

  constructor(options: EngineOptions, host: Host) {
    this.hadoop = new HadoopFiles(options, host);
  }

  /** The path itself, if it is one of this machine's, for which no workspace is needed. */
  static here(path: string): string | undefined {
    return isUrl(path) ? undefined : path;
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
    const [[innerOrigin, inner], [outerOrigin, outer]] = [path, folder].map((each) => {
      const named = each.replace(/^file:\/\/[^/]*/i, '');
      return splitUrl(childOf(this.of(named).canonical(named), ''));
    });
    // A URL may leave out its host or its port, and still name the same file.
    const [shorter, longer] = [innerOrigin, outerOrigin].sort();
    const isLeftOut = shorter.endsWith('//')
      ? longer.startsWith(shorter)
      : longer.startsWith(`${shorter}:`);
    return (shorter === longer || isLeftOut) && inner.startsWith(outer);
  }

  close(): Promise<void> {
    return this.hadoop.close();
  }
}
