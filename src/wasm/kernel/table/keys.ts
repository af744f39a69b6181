// The bytes that are hashed for an ASCII key, where they are not its text; src/sets/keys/encoding.ts has the rules.
import { at, keyLengths, keyStarts, put } from '../state';

/** In the order of KEY_FORMS in src/filters/rows/key-reader.ts. */
export enum KeyForm {
  AsItIs,
  Lowered,
  Integer,
  BigEndianInteger,
}

export let keyForm: u32 = KeyForm.AsItIs;
let integerBytes: u32 = 8;
let mostDigits: u32 = 18;
let room: usize = 0;

/** Converted keys are laid from `start` on. Integers of more digits are left to the row parser. */
export function setKeyForm(form: u32, bytes: u32, digits: u32, start: usize): void {
  keyForm = form;
  integerBytes = bytes;
  mostDigits = digits;
  room = start;
}

function lower(key: usize, length: u32): void {
  for (let i: u32 = 0; i < length; i += 16) {
    const bytes = v128.load(key + i);
    const capitals = i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(65)), i8x16.splat(26));
    v128.store(room + i, v128.or(bytes, v128.and(capitals, i8x16.splat(32))));
  }
}

function parseInteger(key: usize, length: u32): bool {
  const sign = u32(load<u8>(key) == 45);
  if (length == sign || length - sign > mostDigits) return false;
  let value: u64 = 0;
  for (let i = sign; i < length; i++) {
    const digit = <u32>load<u8>(key + i) - 48;
    if (digit > 9) return false;
    value = value * 10 + digit;
  }
  if (sign == 1) value = 0 - value;
  store<u64>(
    room,
    keyForm == KeyForm.Integer ? value : bswap<u64>(value) >> (<u64>(64 - 8 * integerBytes)),
  );
  return true;
}

/** Points a row at its converted key. False if the row parser must decide. */
export function convertKey(row: u32): bool {
  if (keyForm == KeyForm.Lowered) lower(at(keyStarts, row), at(keyLengths, row));
  else if (parseInteger(at(keyStarts, row), at(keyLengths, row)))
    put(keyLengths, row, integerBytes);
  else return false;
  put(keyStarts, row, room);
  room += at(keyLengths, row);
  return true;
}
