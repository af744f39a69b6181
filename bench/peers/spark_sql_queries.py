"""spark_sql_queries.py QUERY FOLDER csv|parquet: one of the five queries in Spark SQL."""

import sys

from pyspark.sql import SparkSession

SCHEMAS = {
    "movies": "id INT, title STRING, description STRING, year INT, duration INT, "
    "cost BIGINT, revenue BIGINT, popularity DOUBLE",
    "movie_genres": "movie_id INT, genre STRING",
    "ratings": "user_id INT, movie_id INT, rating DOUBLE, timestamp BIGINT",
}

QUERIES = {
    "profit": """
        SELECT title, year, revenue - cost AS profit
        FROM movies WHERE year > 1995 AND cost > 0 AND revenue > 0""",
    "votes": """
        SELECT /*+ BROADCAST(movies) */ id, title,
          count(DISTINCT user_id) AS users, avg(rating) AS mean
        FROM movies JOIN ratings ON id = movie_id
        WHERE title = 'Cesare deve morire' GROUP BY id, title""",
    "top-revenue": """
        SELECT title, revenue FROM movies JOIN movie_genres ON id = movie_id
        WHERE genre = 'Animation' AND year = 1995 ORDER BY revenue DESC LIMIT 1""",
    "most-popular": """
        SELECT year, max_by(title, popularity) AS title, max(popularity) AS popularity
        FROM movies JOIN movie_genres ON id = movie_id
        WHERE genre = 'Comedy' AND year > 1995 GROUP BY year""",
    "yearly-revenue": """
        SELECT year, avg(revenue) AS mean
        FROM movies WHERE year IS NOT NULL AND revenue > 0 GROUP BY year""",
}


def main(query: str, folder: str, kind: str) -> None:
    spark = SparkSession.builder.getOrCreate()
    sql = QUERIES[query]
    for table, schema in SCHEMAS.items():
        if table in sql:
            reader = spark.read.format(kind).schema(schema).option("nullValue", " ")
            reader.load(f"{folder}/{table}.{kind}").createTempView(table)
    answer = spark.sql(sql)
    for row in [answer.columns, *sorted(answer.collect())]:
        print(*row, sep="\t")
    spark.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
