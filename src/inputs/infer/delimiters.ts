import { UsageError } from '../../base/errors';
import { quote } from '../../base/text';

/** What `--delimiter space` stands for. */
export const BLANKS = ' \t';

export const CTRL_A = '\x01';

export const DELIMITERS = new Map([
  ['\t', 'tab'],
  [';', 'semicolon'],
  ['|', 'pipe'],
  [',', 'comma'],
  [CTRL_A, 'ctrl-a'],
  [BLANKS, 'space'],
]);

/** A delimiter from the way that it is typed on a command line. */
export function checkDelimiter(typed: string): string {
  const named = [...DELIMITERS].find(([, name]) => name === typed)?.[0];
  const spelt = { '\\t': '\t', '\\001': CTRL_A, '\\x01': CTRL_A }[typed];
  if (named ?? spelt ?? /^[^"\\\r\n\x80-\uffff]$/.test(typed)) return named ?? spelt ?? typed;
  throw new UsageError(
    `--delimiter takes ${[...DELIMITERS.values()].join(', ')} or one ASCII character, not "${typed}"`,
  );
}

export function delimiterName(delimiter: string): string {
  return DELIMITERS.get(delimiter) ?? quote(delimiter);
}
