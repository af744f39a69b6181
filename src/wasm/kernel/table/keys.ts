// Fills a batch with the keys and classes of scanned records: their first cell, and their second.
// src/sets/keys/encoding.ts defines the bytes of every key.
import { CR, SPACE, TAB } from '../../../base/ascii';
import {
  CELL_BYTES,
  CLASS_SLOTS,
  KeyForm,
  NULL_LENGTH,
  RECORD_CELLS,
  RECORD_FLAGS,
  RecordFlag,
} from '../../constants';
import { copy } from '../copy';
import { loadShort, murmur3Wide, xxh64 } from '../hashes';
import { lowerAscii } from '../lines';
import { at, classIds, keyLengths, keyStarts, lineStarts, put } from '../state';
import { packHex, writeHex, writeNumber, writeTime, writeTimestamp, writeUuid } from './canonical';
import { writeDomain } from './domains';
import { writeLetters } from './letters';
import { flagsOf, recordBytes, records } from './records';

let keyForm: KeyForm = KeyForm.Unchanged;
let integerBytes: u32 = 8;
let mostDigits: u32 = 18;
let isVerbatim = false;
let converted: usize = 0;
let convertedEnd: usize = 0;

/** Converted keys are laid from `to` up to `limit`. A `verbatim` key is not trimmed, and may have any byte. */
export function setKeyForm(
  form: KeyForm,
  bytes: u32,
  digits: u32,
  verbatim: bool,
  to: usize,
  limit: usize,
): void {
  convertedEnd = limit;
  keyForm = form;
  integerBytes = bytes;
  mostDigits = digits;
  isVerbatim = verbatim;
  converted = to;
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
  if (keyForm == KeyForm.BigEndianInteger)
    value = bswap<u64>(value) >> (<u64>(64 - 8 * integerBytes));
  store<u64>(converted, value);
  return true;
}

/** Writes the bytes of a key at `converted`, and returns where they end; 0 if the key is not simple enough. */
function writeKey(key: usize, end: usize, isPlain: bool): usize {
  // A key that a folder gives is on each row, so keys can take more room than their chunk.
  if (converted + (end - key) > convertedEnd) return 0;
  if (keyForm <= KeyForm.Folded) {
    if (!isPlain && keyForm == KeyForm.Lowered && (flagsOf(key, end) & RecordFlag.NonAscii) != 0)
      return 0;
    if (!isPlain)
      return inline.always(writeLetters(converted, key, end, keyForm != KeyForm.Unchanged, false));
    for (let i: usize = 0; key + i < end; i += 16) {
      const bytes = v128.load(key + i);
      v128.store(converted + i, keyForm == KeyForm.Unchanged ? bytes : lowerAscii(bytes));
    }
    return converted + (end - key);
  }
  if (keyForm >= KeyForm.Bytes) {
    const digits =
      keyForm == KeyForm.Uuid ? writeUuid(converted, key, end) : writeHex(converted, key, end);
    return digits == 0 ? 0 : inline.always(packHex(converted, digits));
  }
  if (keyForm == KeyForm.Domain) return writeDomain(converted, key, end);
  if (keyForm == KeyForm.Number) return writeNumber(converted, key, end);
  if (keyForm == KeyForm.Time) return writeTime(converted, key, end);
  if (keyForm == KeyForm.Timestamp) return writeTimestamp(converted, key, end);
  return parseInteger(key, end - key) ? converted + integerBytes : 0;
}

let cached: u32 = 0;
/** The fingerprint of the class field at which `takeKeys` stopped, or 0. */
let unknownClass: u64 = 0;

/** A slot of the class cache has the u64 fingerprint of a class field, and the number of its class. */
function slotOf(cache: usize, fingerprint: u64): usize {
  let index = <u32>((fingerprint * 0x9e3779b97f4a7c15) >> 46);
  for (let found: u64; (found = load<u64>(cache + (index << 4))) != fingerprint && found != 0;)
    index = (index + 1) & (CLASS_SLOTS - 1);
  return cache + (index << 4);
}

/** If `takeKeys` stopped at a class field that it had not met, gives that field this class. */
export function cacheClass(cache: usize, id: u32): void {
  if (unknownClass == 0 || cached >= CLASS_SLOTS / 2) return;
  cached++;
  const slot = slotOf(cache, unknownClass);
  store<u64>(slot, unknownClass);
  store<u32>(slot, id, 8);
}

export function clearClassCache(cache: usize): void {
  if (cached > 0) memory.fill(cache, 0, CLASS_SLOTS << 4);
  cached = 0;
}

/**
 * Makes rows, from `row` on, of up to `count` records from number `first` on. Returns how many it took
 * before one that needs more. Without a class cache, every row's class is 0.
 */
export function takeKeys(first: u32, count: u32, row: u32, cache: usize): u32 {
  const table = records + (first - row) * recordBytes;
  let next = row;
  unknownClass = 0;
  // The loop is compiled twice. Without its calls, it keeps all its values in registers.
  if (keyForm == KeyForm.Unchanged)
    next = inline.always(fillRows(table, row, row + count, cache, true));
  return inline.always(fillRows(table, next, row + count, cache, false)) - row;
}

/** Returns the row at which it stopped. With `onlyUsual`, that is the first that needs a call. */
function fillRows(table: usize, row: u32, end: u32, cache: usize, onlyUsual: bool): u32 {
  const stride = recordBytes;
  for (let record = table + row * stride; row < end; row++, record += stride) {
    // Each load has a bounds check, so two words are loaded at a time.
    const head = load<u64>(record);
    const keyCell = load<u64>(record, RECORD_CELLS);
    const flags = <u32>(head >> 32);
    const key = <usize>keyCell;
    const length = <i32>(keyCell >> 32);
    if ((onlyUsual ? flags : flags & RecordFlag.Odd) != 0 || length <= 0) break;

    if (!onlyUsual && isVerbatim) {
      if (flags != 0 && keyForm != KeyForm.Unchanged) break;
    } else if (load<u8>(key) <= SPACE || load<u8>(key + length - 1) <= SPACE) break;

    let id: u32 = 0;
    if (cache != 0) {
      const classCell = load<u64>(record, RECORD_CELLS + CELL_BYTES);
      const field = <usize>classCell;
      const bytes = <u32>(classCell >> 32);
      let fingerprint: u64 = 0;
      if (bytes < 8) fingerprint = loadShort(field, bytes) | ((<u64>(bytes + 1)) << 56);
      else if (onlyUsual || <i32>bytes == NULL_LENGTH) break;
      else fingerprint = xxh64(field, bytes) | 0x8000000000000000;
      const slot = inline.always(slotOf(cache, fingerprint));
      if (load<u64>(slot) == 0) {
        unknownClass = fingerprint;
        break;
      }
      id = load<u32>(slot, 8);
    }
    // A record with flags may have decoded cells, which the next tile overwrites.
    if (onlyUsual || (keyForm == KeyForm.Unchanged && (flags == 0 || isVerbatim))) {
      put(keyStarts, row, key);
      put(keyLengths, row, length);
    } else {
      const keyEnd = inline.always(writeKey(key, key + length, flags == 0));
      if (keyEnd == 0) break;
      put(keyStarts, row, converted);
      put(keyLengths, row, keyEnd - converted);
      converted = keyEnd;
    }
    put(classIds, row, id);
    put(lineStarts, row, <u32>head);
  }
  return row;
}

/** Moves the keys of some rows to `to`. Returns where they end, or 0 if they would pass `limit`. */
export function moveKeys(row: u32, end: u32, to: usize, limit: usize): usize {
  for (; row < end; row++) {
    const length = at(keyLengths, row);
    if (to + length > limit) return 0;
    inline.always(copy(to, at(keyStarts, row), length));
    put(keyStarts, row, to);
    to += length;
  }
  return to;
}

function isPadding(byte: u32): bool {
  return byte == SPACE || byte - TAB <= CR - TAB;
}

/** Hashes the key in a record's first cells, which have these `forms`. False if it is not simple enough. */
function hashKey(record: usize, forms: usize, parts: u32, hash: usize): bool {
  const isPlain = load<u32>(record, RECORD_FLAGS) == 0;
  const start = converted;
  for (let part: u32 = 0; part < parts; part++) {
    const cell = load<u64>(record + part * CELL_BYTES, RECORD_CELLS);
    let key = <usize>cell;
    let end = key + max(<i32>(cell >> 32), 0);
    while (key < end && inline.always(isPadding(load<u8>(key)))) key++;
    while (key < end && inline.always(isPadding(load<u8>(end - 1)))) end--;
    if (key == end || load<u8>(key) < SPACE || load<u8>(end - 1) < SPACE) return false;

    keyForm = load<u8>(forms + part);
    if (parts == 1 && isPlain && keyForm == KeyForm.Unchanged) {
      inline.always(murmur3Wide(key, <u32>(end - key), hash));
      return true;
    }
    end = writeKey(key, end, isPlain);
    if (end == 0) return false;
    store<u32>(end, end - converted);
    converted = parts == 1 ? end : end + 4;
  }
  if (parts > 0) murmur3Wide(start, <u32>(converted - start), hash);
  return true;
}

/**
 * Writes the hash of the key and the start of the line, for each record from `first` up to `end`. Returns
 * the first that needs more. Each part of a composite key is hashed with its u32 length behind it.
 */
export function hashKeys(
  first: u32,
  end: u32,
  forms: usize,
  parts: u32,
  hashes: usize,
  starts: usize,
): u32 {
  const room = converted;
  for (let record = records + first * recordBytes; first < end; first++, record += recordBytes) {
    if ((load<u32>(record, RECORD_FLAGS) & RecordFlag.Odd) != 0) break;
    const isTaken = inline.always(hashKey(record, forms, parts, hashes));
    converted = room;
    if (!isTaken) break;
    store<u32>(starts, load<u32>(record));
    hashes += 16;
    starts += 4;
  }
  return first;
}
