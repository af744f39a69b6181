// Short copies. Both write up to 16 bytes past their end.

export function copy(to: usize, from: usize, length: usize): void {
  v128.store(to, v128.load(from));
  for (let at: usize = 16; at < length; at += 16) v128.store(to + at, v128.load(from + at));
}

/** Repeats what was written `distance` bytes ago, which may overlap what is being written. */
export function repeat(to: usize, distance: usize, length: usize): void {
  const from = to - distance;
  if (distance >= 16 || (distance >= length && length <= 16)) inline.always(copy(to, from, length));
  else if (distance >= 8) {
    for (let at: usize = 0; at < length; at += 8) store<u64>(to + at, load<u64>(from + at));
  } else for (let at: usize = 0; at < length; at++) store<u8>(to + at, load<u8>(from + at));
}
