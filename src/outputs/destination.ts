import { ensure, fail } from '../base/errors';
import type { Files } from '../files';
import { checkReplaceable, markerAmong } from '../files/marker';

/** The folder that a result goes to. An earlier result there stays whole until the new one is. */
export class Destination {
  private readonly system = this.files.of(this.output);

  constructor(
    private readonly files: Files,
    private readonly output: string,
    private readonly overwrite: boolean,
  ) {}

  /** Before a run: mends what a killed one left, and throws if the result may not go there. */
  async prepare(): Promise<void> {
    await this.system.recover(this.output);
    await this.check();
  }

  /** Throws if the result may not go there. */
  async check(): Promise<void> {
    const { output } = this;
    const entries = await this.system.list(output, true);
    if (!entries) return;
    const names = entries.map(({ name }) => name).sort();
    if (names.includes(''))
      fail(`${output} is a file, and the output must be a folder; choose another`);
    ensure(this.overwrite, `${output} exists already; pass --overwrite to replace it`);
    checkReplaceable(output, names, await markerAmong(entries, this.system));
  }

  publish(temporary: string, adopted: Map<string, string>): Promise<void> {
    return this.system.replace(temporary, this.output, () => this.check(), adopted);
  }
}
