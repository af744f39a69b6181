"""parquet.py RATINGS: writes the table as DuckDB does with Snappy, and as pyarrow does with zstd."""

import sys

import duckdb
from pyarrow import csv, parquet

if __name__ == "__main__":
    duckdb.read_csv(sys.argv[1], delimiter="\t").write_parquet("duckdb.parquet")
    table = csv.read_csv(sys.argv[1], parse_options=csv.ParseOptions(delimiter="\t"))
    parquet.write_table(table, "pyarrow.parquet", compression="zstd")
