// Turns clean delimited lines into tidy ones. It stops at any line that needs judgement, and the
// row parser has the last word on that one.
const TAB: u32 = 9;
const LF: u32 = 10;
const QUOTE: u32 = 34;
const BACKSLASH: u32 = 92;

/** Where the last call stopped reading, and the lines that it took. */
let readTo: usize = 0;
let lines: u32 = 0;

export function tidiedTo(): usize {
  return readTo;
}

export function tidiedLines(): u32 {
  return lines;
}

/** `header` is a cell with the header as a tidy line. Returns where the result ends. */
export function tidyLines(
  from: usize,
  end: usize,
  delimiter: u32,
  quoted: bool,
  width: u32,
  header: usize,
  start: usize,
): usize {
  const quote = quoted ? QUOTE : 256;
  for (lines = 0; (readTo = from) < end; lines++) {
    let to = start;
    let fields: u32 = 0;
    // Any ASCII character after the space shows that the line is not blank.
    let isFilled = false;
    let byte: u32;
    do {
      const inQuotes = <u32>load<u8>(from) == quote;
      from += <usize>inQuotes;
      const stop = inQuotes ? QUOTE : delimiter;
      if (!inQuotes && load<u16>(from) == 0x4e5c) {
        byte = load<u8>(from, 2);
        if (byte != delimiter && byte != LF) return start;
        store<u16>(to, 0x4e5c);
        to += 2;
        from += 2;
      }
      for (; ; store<u8>(to++, byte)) {
        byte = load<u8>(from++);
        if (byte == stop && (!inQuotes || (byte = load<u8>(from++)) != QUOTE)) break;
        if (byte == LF && !inQuotes) break;
        if (byte < 32 || byte == BACKSLASH || (byte == quote && !inQuotes)) return start;
        if (byte - 33 < 94) isFilled = true;
      }
      if (byte != delimiter && byte != LF) return start;
      store<u8>(to++, byte == LF ? LF : TAB);
      fields++;
    } while (byte != LF);

    const length = to - start - 1;
    if (fields != width || !isFilled) return start;
    if (length == load<u32>(header, 4) && memory.compare(start, load<u32>(header), length) == 0)
      return start;
    start = to;
  }
  return start;
}
