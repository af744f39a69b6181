/** The log, on stderr. Data goes to stdout, and nothing else does. */
import { Writer } from './writer';

/** Where stderr is a log and no terminal, progress is a line every so often. */
const LOG_INTERVAL_MS = 10_000;

const stderr = new Writer(2);
let quiet = false;
let statusShown = false;
let lastLogged = Date.now();

function write(text: string): void {
  try {
    stderr.bytes(Buffer.from((statusShown ? '\r\x1b[K' : '') + text));
    stderr.flush();
  } catch {
    // A closed stderr does not stop the work.
  }
  statusShown = false;
}

export function logLine(line: string): void {
  write(line + '\n');
}

export function setQuiet(value: boolean): void {
  quiet = value;
}

/** Progress and summaries, which `--quiet` hides. */
export function logInfo(line: string): void {
  if (!quiet) logLine(line);
  lastLogged = Date.now();
}

export function warn(line: string): void {
  logError(`warning: ${line}`);
}

export function logError(line: string): void {
  write(`bloomstream: ${line}\n`);
}

/** A progress line, which the next line of the log replaces. */
export function status(line: string): void {
  if (quiet) return;
  if (process.stderr.isTTY) {
    write(line.slice(0, (process.stderr.columns || 80) - 1));
    statusShown = true;
  } else if (Date.now() - lastLogged >= LOG_INTERVAL_MS) logInfo(line);
}

export function clearStatus(): void {
  write('');
}
