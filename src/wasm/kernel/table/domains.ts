// src/table/canonical.ts defines a host name's canonical text.
import { MINUS, POINT, ZERO } from '../../../base/ascii';
import { MAX_DOMAIN_LENGTH } from '../../constants';

const STAR: u32 = 42;
const UNDERSCORE: u32 = 95;

/** Returns where the text ends, or 0 unless the name is sound and in ASCII. */
export function writeDomain(to: usize, from: usize, end: usize): usize {
  if (load<u8>(from) == STAR && end - from > 1 && load<u8>(from, 1) == POINT) from += 2;
  if (from < end && load<u8>(end - 1) == POINT) end--;
  if (end - from > MAX_DOMAIN_LENGTH) return 0;
  let last: u32 = POINT;
  for (; from < end; from++) {
    let byte: u32 = load<u8>(from);
    if (byte - 65 < 26) byte += 32;
    const isLetter = byte - 97 < 26 || byte - ZERO < 10 || byte == MINUS || byte == UNDERSCORE;
    if (!isLetter && (byte != POINT || last == POINT)) return 0;
    store<u8>(to++, (last = byte));
  }
  return last == POINT ? 0 : to;
}
