"""Writes a text here, packs it in several ways, and prints the files' names."""

# ruff: noqa: ANN201

import json
import lzma
import random
from pathlib import Path

rng = random.Random(1)


def make():
    # Random bytes give stored chunks, and a small dictionary makes the window slide.
    words = [rng.randbytes(rng.randrange(1, 40)).hex().encode() for _ in range(3000)]
    rows = [b"%d %s\n" % (i, rng.choice(words) * rng.choice([1, 1, 9])) for i in range(40_000)]
    rows[9000] = b"x" + rng.randbytes(300_000).replace(b"\n", b"") + b"\n"
    text = b"".join(rows)
    Path("text").write_bytes(text)
    ways = [
        (lzma.CHECK_CRC64, {"preset": 6}),
        (lzma.CHECK_SHA256, {"preset": 0, "dict_size": 4096}),
        (lzma.CHECK_CRC32, {"preset": 1, "lc": 0, "lp": 4, "pb": 4}),
        (lzma.CHECK_NONE, {"preset": 2, "lc": 4, "pb": 0, "dict_size": 1 << 27}),
    ]
    for i, (check, options) in enumerate(ways):
        filters = [{"id": lzma.FILTER_LZMA2, **options}]
        Path(f"{i}.xz").write_bytes(lzma.compress(text, check=check, filters=filters))
    return [f"{i}.xz" for i in range(len(ways))]


print(json.dumps(make()))
