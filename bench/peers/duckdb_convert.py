"""duckdb_convert.py INPUT OUTPUT: TSV to Snappy Parquet or back with DuckDB, keeping the order."""

import sys

import duckdb

TO_PARQUET = r"""
COPY (FROM read_csv($input, delim = '\t', quote = '', header = true))
TO $output (FORMAT parquet, COMPRESSION snappy)
"""
TO_TSV = r"COPY (FROM read_parquet($input)) TO $output (FORMAT csv, DELIMITER '\t')"

if __name__ == "__main__":
    source, target = sys.argv[1:]
    connection = duckdb.connect()
    connection.execute("SET enable_progress_bar = false")
    statement = TO_PARQUET if target.endswith(".parquet") else TO_TSV
    connection.execute(statement, {"input": source, "output": target})
