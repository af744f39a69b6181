/* split_block RATINGS P: count, build and test Parquet's split-block filters, on one thread of AVX2.
 *
 * This is the limit rather than a rival. It trusts its input, reads it once, keeps every key's hash
 * in memory and stores no filter.
 */
#include <fcntl.h>
#include <immintrin.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "xxh64.h"

enum { CLASSES = 11, AHEAD = 32, SHORTEST_ROW = 6 };

typedef struct {
  __m256i *blocks;
  uint64_t block_count, n, tp, fp;
} Filter;

typedef struct {
  uint64_t *hashes;
  uint8_t *classes;
  size_t count;
} Rows;

static Filter filters[CLASSES];

static void fail(const char *what) {
  perror(what);
  exit(1);
}

static void *zeroed(size_t bytes) {
  void *memory = mmap(0, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) fail("mmap");
  madvise(memory, bytes, MADV_HUGEPAGE);
  return memory;
}

static Rows count(const char *path) {
  struct stat file;
  int descriptor = open(path, O_RDONLY);
  if (descriptor < 0 || fstat(descriptor, &file)) fail(path);
  const char *text = mmap(0, file.st_size, PROT_READ, MAP_PRIVATE | MAP_POPULATE, descriptor, 0);
  if (text == MAP_FAILED) fail(path);
  const char *end = text + file.st_size;

  size_t room = file.st_size / SHORTEST_ROW + AHEAD;
  Rows rows = {zeroed(room * sizeof(uint64_t)), zeroed(room), 0};
  for (const char *at = text; (at = memchr(at, '\n', end - at)) && ++at < end;) {
    const char *tab = memchr(at, '\t', end - at);
    rows.hashes[rows.count] = xxh64(at, tab - at);
    int rating = 0;
    for (at = tab + 1; *at != '.'; at++) rating = 10 * rating + *at - '0';
    rating += at[1] >= '5';
    rows.classes[rows.count++] = rating;
    filters[rating].n++;
  }
  return rows;
}

/* The keys in a block follow Poisson's law; each sets one of 32 bits in each of eight words. */
static double error_rate(double keys_per_block) {
  double rate = 0, chance = exp(-keys_per_block);
  for (int keys = 1; keys < 1000; keys++) {
    chance *= keys_per_block / keys;
    rate += chance * pow(1 - pow(31.0 / 32, keys), 8);
  }
  return rate;
}

static double keys_per_block(double p) {
  double low = 0, high = 256;
  for (int step = 0; step < 30; step++) {
    double middle = (low + high) / 2;
    if (error_rate(middle) > p) high = middle;
    else low = middle;
  }
  return low;
}

static inline __m256i *block_of(const Filter *filter, uint64_t hash) {
  return filter->blocks + ((hash >> 32) * filter->block_count >> 32);
}

static inline __m256i mask_of(uint64_t hash) {
  __m256i salts = _mm256_setr_epi32(0x47b6137b, 0x44974d91, 0x8824ad5b, 0xa2b7289d, 0x705495c7,
                                    0x2df1424b, 0x9efc4947, 0x5c6bfb31);
  __m256i bits = _mm256_srli_epi32(_mm256_mullo_epi32(_mm256_set1_epi32(hash), salts), 27);
  return _mm256_sllv_epi32(_mm256_set1_epi32(1), bits);
}

static void build(Rows rows, double p) {
  double load = keys_per_block(p);
  for (Filter *filter = filters; filter < filters + CLASSES; filter++) {
    filter->block_count = ceil(filter->n / load);
    if (filter->n) filter->blocks = zeroed(filter->block_count * sizeof(__m256i));
  }
  for (size_t row = 0; row < rows.count; row++) {
    __builtin_prefetch(block_of(&filters[rows.classes[row + AHEAD]], rows.hashes[row + AHEAD]));
    __m256i *block = block_of(&filters[rows.classes[row]], rows.hashes[row]);
    *block = _mm256_or_si256(*block, mask_of(rows.hashes[row]));
  }
}

/* Probes one filter at a time, so that it has the cache to itself. Returns the multipositives. */
static size_t test(Rows rows) {
  uint8_t *claims = zeroed(rows.count);
  for (int class = 0; class < CLASSES; class++) {
    const Filter filter = filters[class];
    if (!filter.n) continue;
    uint64_t hits = 0, own = 0;
    for (size_t row = 0; row < rows.count; row++) {
      __builtin_prefetch(block_of(&filter, rows.hashes[row + AHEAD]));
      int hit = _mm256_testc_si256(*block_of(&filter, rows.hashes[row]), mask_of(rows.hashes[row]));
      claims[row] += hit;
      hits += hit;
      own += hit & (rows.classes[row] == class);
    }
    filters[class].tp = own;
    filters[class].fp = hits - own;
  }
  size_t multipositive = 0;
  for (size_t row = 0; row < rows.count; row++) multipositive += claims[row] > 1;
  return multipositive;
}

int main(int argc, char **argv) {
  if (argc != 3) {
    fputs("usage: split_block RATINGS P\n", stderr);
    return 2;
  }
  Rows rows = count(argv[1]);
  build(rows, atof(argv[2]));
  printf("{\"rows\":%zu,\"multipositive\":%zu,\"classes\":[", rows.count, test(rows));
  const char *separator = "";
  for (int class = 0; class < CLASSES; class++) {
    Filter f = filters[class];
    if (!f.n) continue;
    printf("%s{\"class\":\"%d\",\"n\":%lu,\"m\":%lu,\"tp\":%lu,\"fp\":%lu,\"tn\":%lu,\"fn\":%lu}",
           separator, class, f.n, f.block_count * 256, f.tp, f.fp, rows.count - f.n - f.fp,
           f.n - f.tp);
    separator = ",";
  }
  puts("]}");
}
