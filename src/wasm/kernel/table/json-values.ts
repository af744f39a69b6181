// Passes over values of strict JSON. Each function returns where its value ends, or 0 for anything else.
import { BACKSLASH, COLON, LF, MINUS, QUOTE, SPACE, TAB } from '../../../base/ascii';
import { digitsEnd, hexDigit } from './canonical';

export const COMMA: u8 = 44;
export const OPEN_OBJECT: u8 = 123;
export const CLOSE_OBJECT: u8 = 125;
const OPEN_LIST: u8 = 91;
const LETTER_U: u8 = 117;
/** These words, and the end of `false`, as they are loaded in one piece. */
export const NULL: u32 = 0x6c6c756e;
const TRUE: u32 = 0x65757274;
const ALSE: u32 = 0x65736c61;
export const MAX_DEPTH: u32 = 32;

export function skipBlanks(at: usize): usize {
  while (load<u8>(at) == SPACE) at++;
  return at;
}

function stopsIn(bytes: v128): i32 {
  const marks = v128.or(
    i8x16.eq(bytes, i8x16.splat(QUOTE)),
    i8x16.eq(bytes, i8x16.splat(BACKSLASH)),
  );
  return i8x16.bitmask(v128.or(marks, i8x16.lt_u(bytes, i8x16.splat(SPACE))));
}

/** The first quote, backslash or control character from here on. The line's end is one. */
export function stringStop(at: usize): usize {
  for (; ; at += 16) {
    const stops = inline.always(stopsIn(v128.load(at)));
    if (stops != 0) return at + ctz(stops);
  }
  return 0;
}

/** What the escape at this backslash stands for, as a unit of UTF-16. Negative if it is unsound. */
function unitAt(at: usize): i32 {
  const letter = load<u8>(at, 1);
  if (letter == QUOTE || letter == BACKSLASH || letter == 47) return letter;
  if (letter == 110) return LF;
  if (letter == 116) return TAB;
  if (letter == 114) return 13;
  if (letter == 98) return 8;
  if (letter == 102) return 12;
  if (letter != LETTER_U) return -1;
  let unit = 0;
  for (let i: usize = 2; i < 6; i++) unit = (unit << 4) | hexDigit(load<u8>(at + i));
  return unit;
}

function escapeBytes(at: usize): usize {
  return load<u8>(at, 1) == LETTER_U ? 6 : 2;
}

export function stringEnd(at: usize): usize {
  at = inline.always(stringStop(at + 1));
  while (load<u8>(at) == BACKSLASH && unitAt(at) >= 0) at = stringStop(at + escapeBytes(at));
  return load<u8>(at) == QUOTE ? at + 1 : 0;
}

function someDigitsEnd(at: usize): usize {
  const end = inline.always(digitsEnd(at, usize.MAX_VALUE));
  return end == at ? 0 : end;
}

export function integerEnd(at: usize): usize {
  at += usize(load<u8>(at) == MINUS);
  return load<u8>(at) == 48 ? at + 1 : inline.always(someDigitsEnd(at));
}

function numberEnd(at: usize): usize {
  if ((at = inline.always(integerEnd(at))) == 0) return 0;
  if (load<u8>(at) == 46 && (at = inline.always(someDigitsEnd(at + 1))) == 0) return 0;
  if ((load<u8>(at) | 32) != 101) return at;
  const sign = load<u8>(at, 1);
  return someDigitsEnd(at + 1 + usize(sign == MINUS || sign == 43));
}

/** Of an object or a list. */
function nestedEnd(at: usize, depth: u32): usize {
  const open = load<u8>(at);
  const close = open + 2;
  if (depth > MAX_DEPTH) return 0;
  if (load<u8>((at = skipBlanks(at + 1))) == close) return at + 1;
  for (; ; at = skipBlanks(at + 1)) {
    if (open == OPEN_OBJECT) {
      if (load<u8>(at) != QUOTE || (at = stringEnd(at)) == 0) return 0;
      if (load<u8>((at = skipBlanks(at))) != COLON) return 0;
      at = skipBlanks(at + 1);
    }
    if ((at = valueEnd(at, depth + 1)) == 0) return 0;
    if (load<u8>((at = skipBlanks(at))) != COMMA) break;
  }
  return load<u8>(at) == close ? at + 1 : 0;
}

export function valueEnd(at: usize, depth: u32): usize {
  const first = load<u8>(at);
  if (first == QUOTE) return inline.always(stringEnd(at));
  if (first < COLON) return inline.always(numberEnd(at));
  if (first == OPEN_OBJECT || first == OPEN_LIST) return nestedEnd(at, depth);
  if (load<u32>(at) == NULL || load<u32>(at) == TRUE) return at + 4;
  return first == 102 && load<u32>(at, 1) == ALSE ? at + 5 : 0;
}

function writeUtf8(to: usize, code: u32): usize {
  const more: u32 = u32(code >= 0x80) + u32(code >= 0x800) + u32(code >= 0x10000);
  for (let i = more; i > 0; i--, code >>= 6) store<u8>(to + i, 0x80 | (code & 63));
  store<u8>(to, more == 0 ? code : (0xff80 >> more) | code);
  return to + more + 1;
}

/**
 * Writes the text of a sound string, whose opening quote is before `from`, and returns where that ends.
 * Returns 0 at a lone surrogate, and at a control character other than a tab or LF.
 */
export function decodeString(to: usize, from: usize): usize {
  while (true) {
    let stops = 0;
    for (; ; from += 16, to += 16) {
      const bytes = v128.load(from);
      v128.store(to, bytes);
      if ((stops = inline.always(stopsIn(bytes))) != 0) break;
    }
    const stop = from + ctz(stops);
    to += ctz(stops);
    if (load<u8>(stop) == QUOTE) return to;
    let code = <u32>unitAt(stop);
    from = stop + escapeBytes(stop);
    if (code >> 10 == 0x36 && load<u8>(from) == BACKSLASH && unitAt(from) >> 10 == 0x37) {
      code = 0x10000 + ((code & 1023) << 10) + (unitAt(from) & 1023);
      from += 6;
    }
    if (code >> 11 == 0x1b || (code < SPACE && code != TAB && code != LF)) return 0;
    to = writeUtf8(to, code);
  }
}
