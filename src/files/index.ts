import { childOf } from '../base/paths';
import { splitUrl, type Hdfs } from '../hadoop/hdfs';
import { isUrl } from '../hadoop/protocol';
import type { FileSystem } from './file-system';
import { HadoopFiles } from './hadoop';
import { LocalFiles } from './local';

/** The file systems of one command. */
export class Files {
  readonly hadoop: HadoopFiles;
  private readonly local = new LocalFiles();

  constructor(connect: () => Promise<Hdfs>, signal: AbortSignal) {
    this.hadoop = new HadoopFiles(connect, signal);
  }

  of(path: string): FileSystem {
    return isUrl(path) ? this.hadoop : this.local;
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
