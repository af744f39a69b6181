import { randomBytes } from 'node:crypto';
import { mkdirSync, statSync } from 'node:fs';
import { basename, dirname, join, posix } from 'node:path';
import { BloomstreamError, ensure, UsageError } from '../base/errors';
import { fingerprint } from '../base/fingerprint';
import { warn } from '../base/log';
import { childOf, type Entry } from '../base/paths';
import { rangeChunks, type AsyncReadAt } from '../base/read';
import { saveStream } from '../base/writer';
import { checkCreatable, splitUrl, type Hdfs } from '../hadoop/hdfs';
import { isUrl } from '../hadoop/protocol';
import { isPart, SUCCESS, type FileSystem, type Renames } from './file-system';
import { fileReader } from './open';

/** Every file system that Hadoop knows, through its own client. */
export class HadoopFiles implements FileSystem {
  private connected: Promise<Hdfs> | undefined;

  constructor(
    private readonly connect: () => Promise<Hdfs>,
    private readonly signal: AbortSignal,
  ) {}

  async fileSystems(): Promise<string[]> {
    return (await this.connected)?.fileSystems ?? [];
  }

  /** Hadoop's file commands themselves. */
  hdfs(): Promise<Hdfs> {
    return (this.connected ??= this.connect());
  }

  async list(path: string, recursive = false): Promise<Entry[] | undefined> {
    return (await this.hdfs()).list(path, recursive);
  }

  reader(path: string): AsyncReadAt {
    return async (target, position) => (await this.hdfs()).read(path, target, position);
  }

  download(path: string, target: string): Promise<void> {
    return saveStream(rangeChunks(this.reader(path)), target, this.signal);
  }

  canonical(url: string): string {
    const [origin, path] = splitUrl(url);
    return origin + posix.normalize(path || '/').replace(/(?<=.)\/$/, '');
  }

  async fetch(path: string, spare: string): Promise<string> {
    const entries = await this.list(path, true);
    if (!entries) throw new BloomstreamError(`${path} does not exist; check the path`);
    const copy = join(spare, basename(path));
    for (const entry of entries.filter(({ kind }) => kind === 'file')) {
      const target = join(copy, entry.name);
      mkdirSync(dirname(target), { recursive: true });
      await this.download(entry.path, target);
    }
    return copy;
  }

  /** Copies local files and folders into a folder. Each file takes its name only once it is whole. */
  async load(paths: string[], folder: string): Promise<void> {
    const hdfs = await this.hdfs();
    await this.withTemporary(childOf(folder, 'put'), async (spare) => {
      await hdfs.put(paths, spare);
      for (const { path, name, kind } of (await hdfs.list(spare, true)) ?? []) {
        const target = childOf(folder, name);
        if (kind === 'folder') {
          await hdfs.mkdir(target);
          continue;
        }
        const earlier = await hdfs.list(target);
        ensure(
          !earlier || earlier[0]?.name === '',
          `${target} is a folder; a file cannot replace it`,
        );
        if (earlier) await hdfs.inherit(path, target).then(() => hdfs.remove(target));
        await hdfs.uninterruptible.move(path, target);
      }
    });
  }

  async replace(
    temporary: string,
    output: string,
    check: () => Promise<void>,
    adopted = new Map<string, string>(),
  ): Promise<void> {
    const hdfs = await this.hdfs();
    const path = this.canonical(output);
    await this.withTemporary(path, async (spare) => {
      const whole = childOf(spare, basename(temporary));
      // A folder's default ACL and its policies hold for what is then written into it.
      const isFolder = statSync(temporary).isDirectory();
      const inherit = async (): Promise<void> => {
        if (await hdfs.exists(path)) await hdfs.inherit(whole, path);
      };
      if (isFolder) await hdfs.mkdir(whole).then(inherit);
      await hdfs.put([temporary], spare);
      await check();
      if (!isFolder) await inherit();
      for (const [name, file] of adopted) await hdfs.move(file, childOf(whole, name));
      const inParts = [...adopted.keys()].some(isPart);
      await this.swap(hdfs.uninterruptible, whole, path, inParts);
    });
  }

  async renames(): Promise<Renames> {
    const hdfs = (await this.hdfs()).uninterruptible;
    return {
      async stage(from, to, model) {
        if (isUrl(from)) await hdfs.mkdir(posix.dirname(to)).then(() => hdfs.move(from, to));
        else await hdfs.write(to, rangeChunks(fileReader(from)));
        if (model !== undefined) await hdfs.inherit(to, model);
      },
      move: (from, to) => hdfs.move(from, to),
      moveOver: (from, to) => hdfs.moveOver(from, to),
      remove: (path) => hdfs.remove(path),
      exists: (path) => hdfs.exists(path),
    };
  }

  /** Makes a private folder for the steps of a result. Its files are born as those in the earlier result were. */
  async makeScratch(scratch: string, output: string): Promise<void> {
    const hdfs = await this.hdfs();
    await hdfs.mkdir(scratch, true);
    if (!(await hdfs.exists(output))) return;
    await hdfs.inherit(scratch, output);
    await hdfs.mkdir(scratch, true);
  }

  async checkWritable(output: string): Promise<void> {
    this.workFolderFor(output);
    const hdfs = await this.hdfs();
    const [origin, path] = splitUrl(this.canonical(output));
    let highest = path;
    while (posix.dirname(highest) !== '/' && !(await hdfs.exists(origin + posix.dirname(highest))))
      highest = posix.dirname(highest);
    await this.withTemporary(origin + highest, (spare) =>
      hdfs.write(childOf(spare, 'probe'), 'probe'),
    );
  }

  async recover(output: string): Promise<void> {
    const hdfs = await this.hdfs();
    const aside = this.hiddenBeside(output, 'previous');
    if ((await hdfs.exists(aside)) && !(await hdfs.exists(output))) await hdfs.move(aside, output);
  }

  workFolderFor(output: string): undefined {
    checkCreatable(output);
    if (splitUrl(this.canonical(output))[1] === '/')
      throw new UsageError(`${output} is a file system's root; choose a folder in it`);
  }

  /** A hidden sibling of `output`: jobs skip it, and it can be renamed to `output` without a copy. */
  hiddenBeside(output: string, tag: string): string {
    const path = this.canonical(output);
    const name = [...basename(path)].slice(0, 50).join('').replace(/[,:]/g, '_');
    const mark = name === basename(path) ? '' : `~${fingerprint(path)}`;
    return `${path.slice(0, path.lastIndexOf('/'))}/.${name}${mark}.bloomstream-${tag}`;
  }

  async close(): Promise<void> {
    await this.connected?.then((hdfs) => hdfs.close()).catch(() => {});
  }

  private async withTemporary(path: string, use: (spare: string) => Promise<void>): Promise<void> {
    const hdfs = await this.hdfs();
    const spare = this.hiddenBeside(path, randomBytes(6).toString('hex'));
    await hdfs.mkdir(spare, true);
    try {
      await use(spare);
    } finally {
      await hdfs.remove(spare).catch(() => warn(`scratch files were left behind in ${spare}`));
    }
  }

  /**
   * An object store moves a folder file by file, and may stop halfway. So the earlier result is
   * removed, and `_SUCCESS` written, only once the new one is all there.
   */
  private async swap(hdfs: Hdfs, whole: string, path: string, inParts: boolean): Promise<void> {
    const aside = this.hiddenBeside(path, 'previous');
    const replaces = await hdfs.exists(path);
    const warnOfAside = (error: unknown): never => {
      warn(`what is missing of the earlier result is in ${aside}`);
      throw error;
    };
    if (replaces) {
      await hdfs.remove(aside);
      await hdfs.move(path, aside).catch(warnOfAside);
    }
    try {
      await hdfs.move(whole, path);
      if (inParts) await hdfs.write(childOf(path, SUCCESS), '');
    } catch (error) {
      if (!replaces) throw error;
      await hdfs
        .remove(path)
        .then(() => hdfs.move(aside, path))
        .catch(warnOfAside);
      throw error;
    }
    if (replaces)
      await hdfs.remove(aside).catch(() => warn(`the earlier result is left in ${aside}`));
  }
}
