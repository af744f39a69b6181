import { mkdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { BloomstreamError } from '../base/errors';
import { warn } from '../base/talk';
import { saveStream } from '../base/writer';
import { openHdfs } from '../engines';
import type { EngineOptions } from '../engines/engine';
import { checkCreatable, type Hdfs } from '../engines/hadoop/hdfs';
import type { Host } from '../engines/host';
import type { Entry, FileSystem } from './file-system';

/** Every file system that Hadoop knows, through its own client. */
export class HadoopFiles implements FileSystem {
  private connected: Promise<Hdfs> | undefined;

  constructor(
    private readonly options: EngineOptions,
    private readonly host: Host,
  ) {}

  /** Hadoop's file commands themselves. */
  hdfs(): Promise<Hdfs> {
    return (this.connected ??= openHdfs(this.options, this.host));
  }

  async list(path: string, recursive = false): Promise<Entry[] | undefined> {
    const bare = (url: string): string => this.canonical(url).replace(/^[^:]*:\/\/[^/]*/, '');
    const listed = await (await this.hdfs()).list(path, recursive);
    return listed?.map((entry) => ({
      path: entry.path,
      name: path.includes('*')
        ? basename(entry.path)
        : bare(entry.path).slice(bare(path).length + 1),
      bytes: entry.bytes,
      kind: entry.isFolder ? 'folder' : 'file',
      stamp: [entry.bytes, entry.modified],
    }));
  }

  open(path: string): Readable {
    const connecting = this.hdfs();
    async function* read(): AsyncGenerator<Buffer> {
      yield* (await connecting).open(path) as AsyncIterable<Buffer>;
    }
    return Readable.from(read());
  }

  async range(path: string, start: number, end: number): Promise<Buffer> {
    const kept: Buffer[] = [];
    let at = 0;
    for await (const bytes of this.open(path) as AsyncIterable<Buffer>) {
      if (at + bytes.length > start) kept.push(bytes.subarray(Math.max(0, start - at), end - at));
      if ((at += bytes.length) >= end) break;
    }
    return Buffer.concat(kept);
  }

  canonical(path: string): string {
    return path.replace(/\/+$/, '');
  }

  here(): undefined {}

  async fetch(path: string, spare: string): Promise<string> {
    const entries = await this.list(path, true);
    if (!entries) throw new BloomstreamError(`${path} does not exist; check the path`);
    const copy = join(spare, basename(path));
    for (const entry of entries.filter(({ kind }) => kind === 'file')) {
      const target = join(copy, entry.name);
      mkdirSync(dirname(target), { recursive: true });
      await saveStream(this.open(entry.path), target, this.host.signal);
    }
    return copy;
  }

  async replace(draft: string, output: string, check: () => Promise<void>): Promise<void> {
    const hdfs = await this.hdfs();
    const path = checkCreatable(this.canonical(output));
    const spare = `${path.slice(0, path.lastIndexOf('/'))}/.bloomstream-${process.pid}-${Date.now()}`;
    await hdfs.mkdir(spare);
    let aside = false;
    try {
      await hdfs.put([draft], spare, false);
      await check();
      aside = (await hdfs.list(path)) !== undefined;
      if (aside) await hdfs.move(path, `${spare}/previous`);
      await hdfs.move(`${spare}/${basename(draft)}`, path);
      aside = false;
    } finally {
      if (aside) warn(`the earlier result may have been moved to ${spare}/previous`);
      else await hdfs.remove([spare]);
    }
  }

  recover(): void {}

  besides(output: string): undefined {
    checkCreatable(output);
  }

  async close(): Promise<void> {
    await this.connected?.then((hdfs) => hdfs.client.close()).catch(() => {});
  }
}
