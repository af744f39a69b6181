"""polars_abloom.py RATINGS P: count, build and test with polars and abloom."""

import json
import sys

import polars as pl
from abloom import BloomFilter


def read_classes(path: str) -> dict[int, list[str]]:
    rating = (pl.col("averageRating") + 0.5).floor().cast(pl.Int8)
    table = pl.scan_csv(path, separator="\t", quote_char=None).select("tconst", rating).collect()
    parts = table.partition_by("averageRating", as_dict=True)
    return {name: part["tconst"].to_list() for (name,), part in sorted(parts.items())}


def main(path: str, p: float) -> None:
    keys = read_classes(path)
    rows = sum(map(len, keys.values()))
    classes = []
    strays: set[str] = set()
    for name, own in keys.items():
        bloom = BloomFilter(len(own), p)
        bloom.update(own)
        # map and filter keep the loop over the keys in C.
        tp = sum(map(bloom.__contains__, own))
        fp = 0
        for other in keys.values():
            if other is not own:
                claimed = list(filter(bloom.__contains__, other))
                strays.update(claimed)
                fp += len(claimed)
        n = len(own)
        sizes = {"class": str(name), "n": n, "m": bloom.bit_count}
        classes.append(sizes | {"tp": tp, "fp": fp, "tn": rows - n - fp, "fn": n - tp})
    print(json.dumps({"rows": rows, "multipositive": len(strays), "classes": classes}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
