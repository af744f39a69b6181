"""polars_abloom.py RATINGS P: count, build and test with polars and abloom, on all cores."""

import json
import multiprocessing
import os
import sys

import polars as pl
from abloom import BloomFilter

# Forked workers find these as their parent left them, with each string's hash already cached.
KEYS: dict[int, list[str]] = {}
FILTERS: dict[int, BloomFilter] = {}
CORES = os.cpu_count() or 1


def scan(path: str) -> pl.LazyFrame:
    if path.endswith(".parquet"):
        return pl.scan_parquet(path)
    if path.endswith(".csv"):
        return pl.scan_csv(path)
    return pl.scan_csv(path, separator="\t", quote_char=None)


def read_classes(path: str) -> dict[int, list[str]]:
    rating = (pl.col("averageRating") + 0.5).floor().cast(pl.Int8)
    table = scan(path).select("tconst", rating).collect()
    parts = table.partition_by("averageRating", as_dict=True)
    return {name: part["tconst"].to_list() for (name,), part in sorted(parts.items())}


def probe(share: int) -> tuple[dict[int, int], dict[int, int], int]:
    """One core's share of every class against every filter: TP, FP and multipositives."""
    tp = dict.fromkeys(KEYS, 0)
    fp = dict.fromkeys(KEYS, 0)
    strays: set[str] = set()
    for own, everyone in KEYS.items():
        keys = everyone[len(everyone) * share // CORES : len(everyone) * (share + 1) // CORES]
        for name, bloom in FILTERS.items():
            # map and filter keep the loop over the keys in C.
            if name == own:
                tp[name] = sum(map(bloom.__contains__, keys))
            else:
                claimed = list(filter(bloom.__contains__, keys))
                strays.update(claimed)
                fp[name] += len(claimed)
    return tp, fp, len(strays)


def main(path: str, p: float) -> None:
    KEYS.update(read_classes(path))
    for name, own in KEYS.items():
        FILTERS[name] = BloomFilter(len(own), p)
        FILTERS[name].update(own)
    with multiprocessing.get_context("fork").Pool(CORES) as pool:
        shares = pool.map(probe, range(CORES), chunksize=1)

    rows = sum(map(len, KEYS.values()))
    classes = []
    for name, own in KEYS.items():
        n = len(own)
        tp, fp = (sum(share[kind][name] for share in shares) for kind in (0, 1))
        sizes = {"class": str(name), "n": n, "m": FILTERS[name].bit_count}
        classes.append(sizes | {"tp": tp, "fp": fp, "tn": rows - n - fp, "fn": n - tp})
    multipositive = sum(strays for _, _, strays in shares)
    print(json.dumps({"rows": rows, "multipositive": multipositive, "classes": classes}))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]))
