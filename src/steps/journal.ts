import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readJson, writeJson } from '../base/replace';
import type { EngineName, StepResult } from '../engines/engine';
import { bytesOf } from '../files/splits';
import { isUrl } from '../hadoop/protocol';

/** These engines keep outputs on this machine, where a cleaner of temporary folders may remove them. */
const KEEP_OUTPUT_HERE: EngineName[] = ['local', 'spark'];

export interface Finished extends StepResult {
  /** Of the step's words, and of all that it read. */
  fingerprint: string;
  seconds: number;
}

interface Entries {
  id: string;
  engine: EngineName;
  steps: Record<string, Finished>;
}

/** The steps that have finished, kept so that a later run can skip them. */
export class Journal {
  /** Whether an earlier run left it. */
  readonly inherited: boolean;
  /** Even a fresh start takes over the earlier run's scratch space, and so removes it in the end. */
  readonly id: string;
  private readonly path: string;
  private readonly entries: Entries;
  private isWritten = false;

  constructor(folder: string, engine: EngineName, resume: boolean) {
    const earlier = readJson<Entries>((this.path = join(folder, 'journal.json')));
    this.inherited = earlier !== undefined;
    const id = (this.id = earlier?.id ?? randomBytes(6).toString('hex'));
    this.entries = { id, engine, steps: resume && earlier?.engine === engine ? earlier.steps : {} };
  }

  get isEmpty(): boolean {
    return Object.keys(this.entries.steps).length === 0;
  }

  find(step: string): Finished | undefined {
    const finished: Finished | undefined = this.entries.steps[step];
    if (!finished || !KEEP_OUTPUT_HERE.includes(this.entries.engine)) return finished;
    const { path, bytes } = finished.output;
    return isUrl(path) || (existsSync(path) && bytesOf(path) === bytes) ? finished : undefined;
  }

  /** Records a step as finished or, without a result, as being run again. */
  record(step: string, finished?: Finished): void {
    // Each write waits for the disk. The first is needed in any case, for the id.
    if (!finished && !(step in this.entries.steps) && this.isWritten) return;
    this.isWritten = true;
    if (finished) this.entries.steps[step] = finished;
    else delete this.entries.steps[step];
    writeJson(this.path, this.entries);
  }
}
