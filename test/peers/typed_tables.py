"""A seeded table of typed values, in every form that DuckDB and pyarrow write.

typed_tables.py make SEED        writes the forms here
typed_tables.py check SEED FILE...   prints the first wrong value of each result, as SOURCE.to.NAME.ENDING
"""

# ruff: noqa: ANN001, ANN201, ANN202

import json
import random
import sys
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import duckdb
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

ROWS = 1300
PIECES = ["a", "B", " ", ",", '"', "\t", "\n", "\r\n", "\r", "\\", "\\N", "é", "名", "1.10", "007"]
START = datetime(1969, 12, 30)


def draw(seed):
    """Each column with its DuckDB type. Those named `k_` have a key of their own in every row."""
    rng = random.Random(int(seed))
    numbers = rng.sample(range(-(10**6), 10**6), ROWS)

    def text():
        # DuckDB's CSV leaves the text \N without quotes, just as other systems write a null.
        drawn = "".join(rng.choices(PIECES, k=rng.randrange(4)))
        return "" if drawn == "\\N" else drawn

    def moment(n):
        return START + timedelta(minutes=n, microseconds=rng.choice([0, 0, 120_000, 123_456]))

    def clock(row):
        return time(row // 60, row % 60, rng.choice([0, 59]), rng.choice([0, 500_000, 1]))

    def sparse(make):
        return [None if rng.random() < 0.2 else make() for _ in numbers]

    columns = {
        "id": (pa.int64(), list(range(ROWS))),
        "k_string": (pa.string(), [f"x{text()}{n}" for n in numbers]),
        "k_double": (pa.float64(), [n / rng.choice([1, 4, 7e9, 1e-20]) for n in numbers]),
        "k_decimal": (pa.decimal128(12, 3), [Decimal(n) / 100 for n in numbers]),
        "k_timestamp": (pa.timestamp("us"), list(map(moment, numbers))),
        "k_instant": (pa.timestamp("us", "UTC"), [moment(n).replace(tzinfo=UTC) for n in numbers]),
        "k_time": (pa.time64("us"), list(map(clock, range(ROWS)))),
        "k_date": (pa.date32(), [date(1990, 1, 1) + timedelta(row) for row in range(ROWS)]),
        "text": (pa.string(), sparse(text)),
        "flag": (pa.bool_(), sparse(lambda: rng.random() < 0.5)),
        "big": (pa.int64(), sparse(lambda: rng.randint(-(2**63), 2**63 - 1))),
        "version": (pa.string(), sparse(lambda: rng.choice(["1.10", "1.1", "100"]))),
        "tags": (pa.list_(pa.string()), sparse(lambda: [text() for _ in range(rng.randrange(3))])),
        "point": (
            pa.struct([("x", pa.int64()), ("name", pa.string())]),
            sparse(lambda: {"x": rng.choice([None, 2**40]), "name": text()}),
        ),
        "blob": (pa.binary(), sparse(lambda: rng.choice([b"ff", b"\xff", b"", b"text", b"words"]))),
    }
    return pa.table({name: pa.array(values, kind) for name, (kind, values) in columns.items()})


def connect():
    db = duckdb.connect()
    db.sql("SET TimeZone = 'Asia/Kolkata'")
    return db


def make(seed):
    table, db = draw(seed), connect()
    # Text has no type by which to tell a version from a number, and no nesting or bytes.
    flat = table.drop_columns(["version", "tags", "point", "blob"])
    nested = table.drop_columns(["blob"])
    for name, rows, options in [
        ("duckdb.parquet", table, ""),
        ("duckdb.jsonl", nested, ""),
        ("duckdb.csv", flat, ""),
        ("duckdb.tsv", flat, r"(delimiter '\t', nullstr '\N')"),
    ]:
        db.register("rows", rows)
        db.sql(f"COPY (FROM rows) TO '{name}' {options}")
    pq.write_table(table, "pyarrow.parquet", row_group_size=500)
    pyarrow.csv.write_csv(flat, "pyarrow.csv")
    return ROWS


def read_text(path):
    """A result's columns, as the text of each value."""
    if path.endswith(".csv"):
        parsing = pyarrow.csv.ParseOptions(newlines_in_values=True)
        names = pyarrow.csv.open_csv(path, parse_options=parsing).schema.names
        converting = pyarrow.csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string()),
            null_values=[""],
            strings_can_be_null=True,
            quoted_strings_can_be_null=False,
        )
        return pyarrow.csv.read_csv(path, parse_options=parsing, convert_options=converting)
    with open(path, newline="\n") as lines:
        rows = [json.loads(line, parse_float=str) for line in lines]

    def text(value):
        return value if value is None or isinstance(value, str) else json.dumps(value)

    return pa.table({name: [text(row[name]) for row in rows] for name in rows[0]})


def first_fault(db, drawn, path):
    source = path.split(".to.")[0]
    if source.endswith(".jsonl") and path.endswith(".jsonl"):
        with open(source, newline="\n") as given, open(path, newline="\n") as made:
            rows = sorted(map(json.loads, made), key=lambda row: row["id"])
            return None if rows == list(map(json.loads, given)) else "its objects differ"
    found = pq.read_table(path) if path.endswith(".parquet") else read_text(path)
    is_typed = source.endswith(".parquet") and path.endswith(".parquet")
    if is_typed and not found.schema.equals(pq.read_schema(source)):
        return f"its types are {found.schema}"
    db.register("found", found)
    db.register("drawn", drawn)
    given = db.sql(f"FROM '{source}'").columns
    types = dict(zip(drawn.column_names, db.sql("FROM drawn").types, strict=True))
    for name in given:
        value, kind = f'found."{name}"', types[name]
        if name == "point" and name not in found.column_names:
            # CSV has a column for each leaf of JSON, and so cannot tell a null from an object of nulls.
            value, name, kind = 'found."point.name"', "point.name", "VARCHAR"
        elif name == "blob" and not is_typed:
            continue
        elif name in ("tags", "point") and not path.endswith(".parquet"):
            value += "::JSON"
        wrong = (
            db.sql(
                f"""SELECT drawn.id, drawn.{name}::VARCHAR, {value}::VARCHAR
            FROM drawn FULL JOIN found ON drawn.id = found.id::BIGINT
            WHERE drawn.{name} IS DISTINCT FROM {value}::{kind}"""
            )
            .limit(1)
            .fetchall()
        )
        if wrong or len(found) != ROWS:
            return f"{len(found)} rows, and {name} has {wrong}"
    return None


def check(seed, *paths):
    db, drawn = connect(), draw(seed)
    faults = {path: first_fault(db, drawn, path) for path in paths}
    return {path: fault for path, fault in faults.items() if fault}


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
