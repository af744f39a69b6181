"""duckdb_join.py LARGE SMALL: joins two TSV files on tconst with DuckDB, to standard output."""

import sys

import duckdb

JOIN = r"""
COPY (
  FROM read_csv($large, delim = '\t', quote = '', header = true, all_varchar = true) AS large
  JOIN read_csv($small, delim = '\t', quote = '', header = true, all_varchar = true) AS small
  USING (tconst)
) TO '/dev/stdout' (FORMAT csv, DELIMITER '\t', USE_TMP_FILE false)
"""

if __name__ == "__main__":
    connection = duckdb.connect(config={"preserve_insertion_order": False})
    connection.execute("SET enable_progress_bar = false")
    connection.execute(JOIN, {"large": sys.argv[1], "small": sys.argv[2]})
