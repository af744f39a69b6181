/**
 * Hadoop cuts a task's command at spaces, gives quotes a meaning of its own and has no escapes.
 * An argument that would not survive that travels percent-encoded, behind a marker.
 */
import { encodeName } from '../base/text';

const MARKER = '%%';

export function encodeArgument(argument: string): string {
  const safe = /^[\w.,:=+@/()-]+$/.test(argument);
  return safe ? argument : MARKER + argument.replace(/[^\w.,:=+@/()-]+/g, encodeName);
}

export function decodeArgument(argument: string): string {
  return argument.startsWith(MARKER) ? decodeURIComponent(argument.slice(MARKER.length)) : argument;
}
