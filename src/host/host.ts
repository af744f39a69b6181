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

/** This machine. In a dry run it changes nothing, and prints the commands that would. */
export class Host {
  constructor(
    readonly dryRun: boolean,
    /** Fires when the user interrupts. */
    readonly signal: AbortSignal,
  ) {}

  print(line: string): void {
    stdout.line(line);
    stdout.flush();
  }

  mkdir(path: string): string {
    if (this.dryRun) this.print(`mkdir -p ${shellWord(path)}`);
    else mkdirSync(path, { recursive: true });
    return path;
  }

  remove(path: string): void {
    if (this.dryRun) this.print(`rm -rf ${shellWord(path)}`);
    else rmSync(path, { recursive: true, force: true });
  }

  link(target: string, path: string): void {
    if (this.dryRun) return this.print(`ln -sf ${shellWord(resolve(target))} ${shellWord(path)}`);
    rmSync(path, { force: true });
    symlinkSync(resolve(target), path);
  }

  write(path: string, lines: string[]): void {
    if (this.dryRun)
      this.print(`printf '%s\\n' ${lines.map(shellWord).join(' ')} > ${shellWord(path)}`);
    else writeFileSync(path, lines.map((line) => line + '\n').join(''));
  }
}
