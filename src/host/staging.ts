import { randomBytes } from 'node:crypto';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Host } from './host';

/** Folders of links that stand in for the real files, whose names Hadoop or Spark might not take. */
export class Staging {
  readonly root = join(tmpdir(), `bloomstream-${randomBytes(6).toString('hex')}`);
  private folders = 0;

  constructor(private readonly host: Host) {}

  add(files: Map<string, string>): string {
    if (!this.used) this.host.mkdir(this.root, true);
    const folder = this.host.mkdir(join(this.root, String(this.folders++)));
    for (const [name, path] of files) this.host.link(path, join(folder, name));
    return folder;
  }

  get used(): boolean {
    return this.folders > 0;
  }

  remove(): void {
    if (this.used) this.host.remove(this.root);
  }
}
