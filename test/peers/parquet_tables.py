"""Parquet files of every type that pyarrow and DuckDB write, and what their values should read as.

parquet_tables.py make   writes the files here, and prints each one's rows of text as JSON
parquet_tables.py differences A B   prints the columns that differ in type or in values
"""

# ruff: noqa: ANN001, ANN201, ANN202

import json
import math
import random
import struct
import sys
import uuid
from datetime import date, datetime, timedelta
from decimal import Decimal

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

ROWS = 1200
DIGITS = {"ms": 3, "us": 6, "ns": 9}
rng = random.Random(1)


def whole(bits, signed=True):
    low = -(2 ** (bits - 1)) if signed else 0
    high = low + 2**bits - 1
    return lambda: rng.choice([low, high, 0, rng.randint(low, high), rng.randint(0, 99)])


def real(code):
    def draw():
        special = [0.0, -0.0, math.inf, -math.inf, math.nan, 1e-7]
        value = rng.choice([rng.choice(special), round(rng.uniform(-99, 99), 2), rng.random()])
        return struct.unpack(code, struct.pack(code, value))[0]

    return draw


def decimal(precision, scale):
    limit = 10**precision - 1
    return lambda: Decimal(f"{rng.choice([limit, -limit, rng.randint(-99, 99) * 10])}e-{scale}")


def text():
    pieces = ["a", "名", "\t", "\n", "\r", "\\", "N", "#", " ", '"', ",", "é", "long enough text "]
    return "".join(rng.choices(pieces, k=rng.randint(0, 4)))


def several(draw):
    return lambda: [maybe(draw) for _ in range(rng.randint(0, 3))]


def maybe(draw):
    return None if rng.random() < 0.15 else draw()


def between(low, high):
    return lambda: rng.choice([rng.randint(low, high), rng.randint(low, high) // 1000 * 1000])


POINT = pa.struct([("x", pa.float32()), ("名", pa.list_(pa.date32())), ("b", pa.binary())])
COLUMNS = [
    (pa.null(), lambda: None),
    (pa.bool_(), lambda: rng.random() < 0.5),
    *[(pa.type_for_alias(f"int{n}"), whole(n)) for n in (8, 16, 32, 64)],
    *[(pa.type_for_alias(f"uint{n}"), whole(n, False)) for n in (8, 16, 32, 64)],
    (pa.float16(), real("e")),
    (pa.float32(), real("f")),
    (pa.float64(), real("d")),
    *[(pa.decimal128(p, s), decimal(p, s)) for p, s in ((5, 2), (18, 18), (38, 10))],
    (pa.decimal256(70, 3), decimal(70, 3)),
    (pa.string(), text),
    (pa.json_(), lambda: '{"id": 9007199254740993,\n"a": [1.10]}'),
    (pa.binary(), lambda: rng.choice([b"c801", b"\xc8\x01", b"", rng.randbytes(9)])),
    (pa.binary(3), lambda: rng.randbytes(3)),
    (pa.uuid(), lambda: rng.randbytes(16)),
    (pa.date32(), between(-719000, 2932896)),
    (pa.time32("ms"), between(0, 86400 * 10**3 - 1)),
    (pa.time64("us"), between(0, 86400 * 10**6 - 1)),
    (pa.time64("ns"), between(0, 86400 * 10**9 - 1)),
    (pa.timestamp("ms"), between(-(10**13), 10**14)),
    (pa.timestamp("us", "UTC"), between(-(10**16), 10**17)),
    (pa.timestamp("ns"), between(-(10**18), 10**18)),
    (pa.duration("us"), whole(64)),
    (pa.list_(pa.list_(pa.string())), several(several(text))),
    (pa.list_(pa.decimal128(20, 2)), several(decimal(20, 2))),
    (
        pa.map_(pa.uint64(), pa.float64()),
        lambda: [(2**64 - 1 - i, maybe(real("d"))) for i in (0, 1)],
    ),
    (pa.map_(pa.string(), pa.list_(pa.int64())), lambda: [(text(), maybe(several(whole(64))))]),
    (
        pa.list_(POINT),
        several(lambda: {"x": maybe(real("f")), "名": several(between(0, 9999))(), "b": b"\x00a"}),
    ),
]


def clock(units, digits):
    seconds, fraction = divmod(units, 10**digits)
    shown = f"{fraction:0{digits}}"
    while len(shown) > 3 and shown.endswith("000"):
        shown = shown[:-3]
    return (datetime(1970, 1, 1) + timedelta(seconds=seconds)).isoformat() + "." + shown


def number(value, code):
    """As JavaScript spells the fewest digits that mean it."""
    if not math.isfinite(value):
        return json.dumps(value)
    for digits in range(1, 18):
        short = float(f"{value:.{digits}g}")
        if struct.pack(code, short) == struct.pack(code, value):
            break
    if 0 < abs(short) < 1e-6:
        return repr(short).replace("e-0", "e-")
    return f"{Decimal(repr(short)).normalize():f}"


def as_text(value, kind):
    is_a = pa.types
    if is_a.is_nested(kind):
        return as_json(value, kind)
    if is_a.is_floating(kind):
        return number(value, "f" if kind == pa.float32() else "d")
    if is_a.is_decimal(kind):
        return f"{value:f}".rstrip("0").rstrip(".")
    if is_a.is_date(kind):
        return (date(1970, 1, 1) + timedelta(value)).isoformat()
    if is_a.is_time(kind):
        return clock(value, DIGITS[kind.unit])[11:]
    if is_a.is_timestamp(kind):
        return clock(value, DIGITS[kind.unit]) + ("Z" if kind.tz else "")
    if isinstance(value, bytes):
        return str(uuid.UUID(bytes=value)) if kind == pa.uuid() else value.hex()
    return value if isinstance(value, str) else json.dumps(value)


def as_json(value, kind):
    is_a = pa.types
    if value is None:
        return "null"
    if is_a.is_list(kind):
        return "[" + ",".join(as_json(item, kind.value_type) for item in value) + "]"
    if is_a.is_map(kind):
        members = [(as_text(key, kind.key_type), item, kind.item_type) for key, item in value]
    elif is_a.is_struct(kind):
        members = [(field.name, value[field.name], field.type) for field in kind]
    else:
        shown = as_text(value, kind)
        is_number = is_a.is_integer(kind) or is_a.is_decimal(kind) or is_a.is_floating(kind)
        return shown if is_number and shown[-1].isdigit() else quoted(shown)
    return "{" + ",".join(f"{quoted(k)}:{as_json(v, t)}" for k, v, t in members) + "}"


def quoted(value):
    return json.dumps(value, ensure_ascii=False)


def write_with_pyarrow(table):
    small = {"row_group_size": 700, "data_page_size": 900, "write_batch_size": 50}
    options = {
        f"{codec}-{version}": {"compression": codec, "data_page_version": version}
        for codec in ("none", "snappy", "gzip", "brotli", "lz4", "zstd")
        for version in ("1.0", "2.0")
    }
    options["overflowing"] = {"dictionary_pagesize_limit": 200, "write_page_checksum": True}
    options["integers"] = {"store_decimal_as_integer": True, "use_dictionary": False}
    pq.write_table(table, "pyarrow-plain.parquet", use_dictionary=False)
    leaves = list(pq.ParquetFile("pyarrow-plain.parquet").schema)
    for name, by_type in {
        "delta": {"INT32": "DELTA_BINARY_PACKED", "INT64": "DELTA_BINARY_PACKED", "BOOLEAN": "RLE"}
        | dict.fromkeys(["BYTE_ARRAY", "FIXED_LEN_BYTE_ARRAY"], "DELTA_BYTE_ARRAY"),
        "split": {"BYTE_ARRAY": "DELTA_LENGTH_BYTE_ARRAY", "BOOLEAN": "PLAIN"},
    }.items():
        encodings = {c.path: by_type.get(c.physical_type, "BYTE_STREAM_SPLIT") for c in leaves}
        options[name] = {"use_dictionary": False, "column_encoding": encodings}
    for name, chosen in options.items():
        pq.write_table(table, f"pyarrow-{name}.parquet", **small, **chosen)
    return [f"pyarrow-{name}.parquet" for name in ["plain", *options]]


DUCKDB_VALUES = {
    "4294967295::UINTEGER": "4294967295",
    "18446744073709551615::UBIGINT": "18446744073709551615",
    "(-128)::TINYINT": "-128",
    "6.45::FLOAT": "6.45",
    "1e300::DOUBLE": "1e+300",
    "-12345678901234567890.123::DECIMAL(30,3)": "-12345678901234567890.123",
    "DATE 'infinity'": "infinity",
    "DATE '0044-03-15 (BC)'": "-000043-03-15",
    "DATE '5877641-06-25'": "+5877641-06-25",
    "TIME '24:00:00'": "24:00:00.000",
    "TIMETZ '13:05:09+02'": "11:05:09.000Z",
    "TIMESTAMP '-infinity'": "-infinity",
    "TIMESTAMP '1969-12-31 23:59:59.000001'": "1969-12-31T23:59:59.000001",
    "TIMESTAMP_S '2024-02-29 10:00:00'": "2024-02-29T10:00:00.000",
    "TIMESTAMPTZ '2024-03-01 10:00:00+01'": "2024-03-01T09:00:00.000Z",
    "INTERVAL '14 months 3 days 4.005 seconds'": "P14M3DT4.005S",
    "'b'::ENUM('a', 'b')": "b",
    "' '::BLOB": " ",
    "from_hex('c801')": "c801",
    "UUID 'f81d4fae-7dec-11d0-a765-00a0c91e6bf6'": "f81d4fae-7dec-11d0-a765-00a0c91e6bf6",
    "['{\"a\": 1.10}'::JSON, NULL]": '[{"a": 1.10},null]',
    "[1, 2]::INTEGER[2]": "[1,2]",
    "MAP {[1]: {'a': INTERVAL 1 DAY}}": '{"[1]":{"a":"P0M1DT0S"}}',
    "NULL::INTEGER": None,
}


def write_with_duckdb():
    values = ", ".join(f"{value} AS c{i}" for i, value in enumerate(DUCKDB_VALUES))
    query = f"SELECT 3000000000 + i::UINTEGER AS id, {values} FROM range({ROWS}) t(i)"
    names = []
    for codec in ("uncompressed", "snappy", "gzip", "brotli", "lz4", "zstd"):
        for version, dictionary in (("v1", 1000), ("v2", 0)):
            names.append(f"duckdb-{codec}-{version}.parquet")
            options = f"PARQUET_VERSION {version}, DICTIONARY_SIZE_LIMIT {dictionary}"
            duckdb.sql(f"COPY ({query}) TO '{names[-1]}' (COMPRESSION {codec}, {options})")
    return names


def make():
    columns = [(pa.int32(), list(range(ROWS)))]
    columns += [(kind, [maybe(draw) for _ in range(ROWS)]) for kind, draw in COLUMNS]
    names = ["id", *(f"c{i}" for i in range(len(COLUMNS)))]
    table = pa.table([pa.array(values, kind) for kind, values in columns], names)
    texts = [[v if v is None else as_text(v, kind) for v in values] for kind, values in columns]
    rows = [[str(3000000000 + i), *DUCKDB_VALUES.values()] for i in range(ROWS)]

    times = pa.table({"t": pa.array([-1, 10**18], pa.timestamp("ns"))})
    pq.write_table(times, "int96.parquet", use_deprecated_int96_timestamps=True)
    instants = [["1969-12-31T23:59:59.999999999Z"], ["2001-09-09T01:46:40.000Z"]]
    duckdb.sql("COPY (SELECT 'k' AS id, 1::VARIANT AS v) TO 'variant.parquet'")
    return [
        {"files": write_with_pyarrow(table), "rows": list(zip(*texts, strict=True))},
        {"files": write_with_duckdb(), "rows": rows},
        {"files": ["int96.parquet"], "rows": instants},
    ]


def contents(path):
    """As text, in which NaN equals itself: by pyarrow, and by DuckDB with its name for each type."""
    table = pq.read_table(path).sort_by("id").combine_chunks()
    by_pyarrow = [column.to_string(window=10**6, container_window=9) for column in table]
    relation = duckdb.sql(f"FROM '{path if '.' in path else path + '/*.parquet'}' ORDER BY id")
    by_duckdb = zip(*relation.select("COLUMNS(*)::VARCHAR").fetchall(), strict=True)
    found = zip(map(str, relation.types), by_duckdb, by_pyarrow, strict=True)
    return dict(zip(table.column_names, found, strict=True))


def differences(path, other):
    first, second = contents(path), contents(other)
    return [name for name in first | second if first.get(name) != second.get(name)]


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
