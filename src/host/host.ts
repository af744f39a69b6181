import { mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { stdout } from '../base/writer';
import type { Command } from './process';

/** A word that any POSIX shell takes as the text it is. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export function shellCommand({ program, args, env = {} }: Command): string {
  const settings = Object.entries(env).map(([name, value]) => `${name}=${shellWord(value)}`);
  return [...settings, ...[program, ...args].map(shellWord)].join(' ');
}

/** This machine, as a job changes it. */
export class Host {
  /** `signal` fires when the user interrupts. */
  constructor(readonly signal: AbortSignal) {}

  /** Does `action`. `command` gives a line of shell that does the same. */
  perform<T>(_command: () => string, action: () => T): T | undefined {
    return action();
  }

  mkdir(path: string, isPrivate = false): string {
    this.perform(
      () => `mkdir -p ${isPrivate ? '-m 700 ' : ''}${shellWord(path)}`,
      () => mkdirSync(path, { recursive: true, mode: isPrivate ? 0o700 : undefined }),
    );
    return path;
  }

  remove(path: string): void {
    this.perform(
      () => `rm -rf ${shellWord(path)}`,
      () => rmSync(path, { recursive: true, force: true }),
    );
  }

  link(target: string, path: string): void {
    this.perform(
      () => `ln -sf ${shellWord(resolve(target))} ${shellWord(path)}`,
      () => (rmSync(path, { force: true }), symlinkSync(resolve(target), path)),
    );
  }

  write(path: string, lines: string[]): void {
    this.perform(
      () => `printf '%s\\n' ${lines.map(shellWord).join(' ')} > ${shellWord(path)}`,
      () => writeFileSync(path, lines.map((line) => line + '\n').join('')),
    );
  }
}

export function printCommand(line: string): void {
  stdout.line(line);
  stdout.flush();
}

/** Changes nothing, and prints the commands that would. */
export class DryHost extends Host {
  override perform(command: () => string): undefined {
    printCommand(command());
  }
}
