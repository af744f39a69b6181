"""pyspark_chain.py RATINGS P: count, build and test with PySpark, mmh3 and bitarray.

Every step combines within a partition. A key is hashed once for all filters, and a probe stops at
the first clear bit.
"""

import json
import math
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from operator import add, or_

import mmh3
from bitarray import bitarray
from pyspark import SparkContext


def parse(lines: Iterable[str]) -> Iterator[tuple[str, int]]:
    for line in lines:
        key, rating, _ = line.split("\t")
        if key != "tconst":
            yield key, int(float(rating) + 0.5)


def count(lines: Iterable[str]) -> list[Counter[int]]:
    return [Counter(rating for _, rating in parse(lines))]


def build(lines: Iterable[str], sizes: dict[int, int], k: int) -> Iterable[tuple[int, bitarray]]:
    filters = {rating: bitarray(m) for rating, m in sizes.items()}
    for key, rating in parse(lines):
        first, step = mmh3.hash64(key, signed=False)
        bits, m = filters[rating], sizes[rating]
        first, step = first % m, step % m or 1
        bits[[at % m for at in range(first, first + k * step, step)]] = 1
    return filters.items()


def test(lines: Iterable[str], filters: dict[int, bitarray], k: int) -> list[Counter[str]]:
    probes = [(name, bits, len(bits)) for name, bits in filters.items()]
    hits = {name: [0, 0] for name in filters}
    others = range(k - 1)
    multipositive = 0
    for key, rating in parse(lines):
        first, second = mmh3.hash64(key, signed=False)
        claims = 0
        for name, bits, m in probes:
            at = first % m
            if not bits[at]:
                continue
            step = second % m or 1
            for _ in others:
                at = (at + step) % m
                if not bits[at]:
                    break
            else:
                hits[name][name == rating] += 1
                claims += 1
        multipositive += claims > 1
    totals = Counter(multipositive=multipositive)
    for name, (fp, tp) in hits.items():
        totals.update({f"fp{name}": fp, f"tp{name}": tp})
    return [totals]


def main(path: str, p: float) -> None:
    spark = SparkContext()
    lines = spark.textFile(path).coalesce(spark.defaultParallelism)
    counts = lines.mapPartitions(count).reduce(add)

    bits_per_key = -math.log(p) / math.log(2) ** 2
    k = round(bits_per_key * math.log(2))
    sizes = {rating: math.ceil(n * bits_per_key) for rating, n in counts.items()}
    filters = lines.mapPartitions(lambda part: build(part, sizes, k)).reduceByKeyLocally(or_)

    shared = spark.broadcast(filters)
    totals = lines.mapPartitions(lambda part: test(part, shared.value, k)).reduce(add)

    rows = counts.total()
    classes = []
    for name, n in sorted(counts.items()):
        tp, fp = totals[f"tp{name}"], totals[f"fp{name}"]
        size = {"class": str(name), "n": n, "m": sizes[name]}
        classes.append(size | {"tp": tp, "fp": fp, "tn": rows - n - fp, "fn": n - tp})
    print(json.dumps({"rows": rows, "multipositive": totals["multipositive"], "classes": classes}))
    spark.stop()


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
