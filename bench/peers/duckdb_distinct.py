"""duckdb_distinct.py INPUT KEY OUTPUT: one row of each key, in any order, with DISTINCT ON."""

import sys

import duckdb

TSV = r"read_csv($input, delim = '\t', quote = '', header = true, all_varchar = true)"
JSON = "read_ndjson($input, columns = {id: 'BIGINT', text: 'VARCHAR'})"


def main(path: str, key: str, output: str) -> None:
    source, form = (JSON, "json") if path.endswith(".jsonl") else (TSV, r"csv, DELIMITER '\t'")
    connection = duckdb.connect(config={"preserve_insertion_order": False})
    connection.execute("SET enable_progress_bar = false")
    query = f"COPY (SELECT DISTINCT ON ({key}) * FROM {source}) TO '{output}' (FORMAT {form})"
    connection.execute(query, {"input": path})


if __name__ == "__main__":
    main(*sys.argv[1:])
