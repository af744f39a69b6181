/* XXH64 with seed 0, for little-endian machines. */
#include <stdint.h>
#include <string.h>

#define PRIME1 0x9E3779B185EBCA87ULL
#define PRIME2 0xC2B2AE3D27D4EB4FULL
#define PRIME3 0x165667B19E3779F9ULL
#define PRIME4 0x85EBCA77C2B2AE63ULL
#define PRIME5 0x27D4EB2F165667C5ULL

static inline uint64_t rotate(uint64_t value, int bits) {
  return value << bits | value >> (64 - bits);
}

static inline uint64_t load(const char *bytes, size_t size) {
  uint64_t value = 0;
  memcpy(&value, bytes, size);
  return value;
}

static inline uint64_t absorb(uint64_t state, uint64_t lane) {
  return rotate(state + lane * PRIME2, 31) * PRIME1;
}

static inline uint64_t xxh64(const char *at, size_t length) {
  const char *end = at + length;
  uint64_t hash = PRIME5;
  if (length >= 32) {
    uint64_t lanes[4] = {PRIME1 + PRIME2, PRIME2, 0, -PRIME1};
    for (; end - at >= 32; at += 32)
      for (int i = 0; i < 4; i++) lanes[i] = absorb(lanes[i], load(at + 8 * i, 8));
    hash = rotate(lanes[0], 1) + rotate(lanes[1], 7) + rotate(lanes[2], 12) + rotate(lanes[3], 18);
    for (int i = 0; i < 4; i++) hash = (hash ^ absorb(0, lanes[i])) * PRIME1 + PRIME4;
  }
  hash += length;
  for (; end - at >= 8; at += 8) hash = rotate(hash ^ absorb(0, load(at, 8)), 27) * PRIME1 + PRIME4;
  for (; end - at >= 4; at += 4) hash = rotate(hash ^ load(at, 4) * PRIME1, 23) * PRIME2 + PRIME3;
  for (; at < end; at++) hash = rotate(hash ^ load(at, 1) * PRIME5, 11) * PRIME1;
  hash = (hash ^ hash >> 33) * PRIME2;
  hash = (hash ^ hash >> 29) * PRIME3;
  return hash ^ hash >> 32;
}
