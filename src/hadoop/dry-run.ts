/** Hadoop's client and files in a dry run, which is often meant for another machine: this one needs no Hadoop. */
import { basename, resolve } from 'node:path';
import { BloomstreamError } from '../base/errors';
import { printCommand } from '../host/host';
import type { Command } from '../host/process';
import { InstalledClient } from './client';
import { checkCreatable, fileUrl, Hdfs, literal } from './hdfs';
import { isUrl } from './protocol';

export class DryClient extends InstalledClient {
  override command(args: string[]): Command {
    return process.env.HADOOP_HOME === undefined
      ? { program: 'hadoop', args }
      : super.command(args);
  }

  override streamingJar(): string {
    try {
      return super.streamingJar();
    } catch (error) {
      if (!(error instanceof BloomstreamError)) throw error;
      const named = process.env.HADOOP_STREAMING_JAR;
      return named ? resolve(named) : 'hadoop-streaming.jar';
    }
  }
}

/** Reads for real, and prints the `hadoop fs` commands that would make its changes. */
export class DryHdfs extends Hdfs {
  override async put(paths: string[], folder: string): Promise<void> {
    const staged = await this.client.stage(new Map(paths.map((path) => [basename(path), path])));
    const files = paths.map((path) => fileUrl(`${staged}/${basename(path)}`));
    return this.print(['-put', '-f', ...files, literal(folder)]);
  }

  override async mkdir(path: string, isPrivate = false): Promise<void> {
    await this.print(['-mkdir', '-p', checkCreatable(path)]);
    if (isPrivate) await this.print(['-chmod', '700', path]);
  }

  override remove(path: string): Promise<void> {
    return this.print(['-rm', '-r', '-f', '-skipTrash', literal(path)]);
  }

  /** The commands may be meant for another site. */
  override setting(): Promise<string> {
    return Promise.resolve('');
  }

  override async checkYarn(): Promise<void> {}

  /** A path from the root needs no cluster to be asked. */
  override qualify(path: string): Promise<string> {
    return path.startsWith('/') || isUrl(path) ? Promise.resolve(path) : super.qualify(path);
  }

  private print(args: string[]): Promise<void> {
    return Promise.resolve(printCommand(this.shellLine(...args)));
  }
}
