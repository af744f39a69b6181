"""spark_degrees.py PRINCIPALS OUTPUT: actors' distances from nm0000102, in PySpark's DataFrames.

The search walks the cached person-title graph, broadcasting each frontier, so that no cast is
expanded into pairs and the graph is never shuffled.
"""

import sys

from pyspark.sql import SparkSession
from pyspark.sql.functions import broadcast, col, lit

PRINCIPALS = "tconst STRING, ordering INT, nconst STRING, category STRING, job STRING, roles STRING"
SOURCE = "nm0000102"
DEPTH = 6


def main(principals: str, output: str) -> None:
    spark = SparkSession.builder.getOrCreate()
    credits = (
        spark.read.csv(principals, PRINCIPALS, sep="\t", header=True, quote="")
        .where(col("category").isin("actor", "actress"))
        .select("tconst", "nconst")
        .cache()
    )
    reached = frontier = spark.range(1).select(
        lit(SOURCE).alias("nconst"), lit(0).alias("distance")
    )
    for distance in range(1, DEPTH + 1):
        titles = credits.join(broadcast(frontier), "nconst", "semi").select("tconst").distinct()
        frontier = (
            credits.join(broadcast(titles), "tconst", "semi")
            .join(broadcast(reached), "nconst", "anti")
            .select("nconst", lit(distance).alias("distance"))
            .distinct()
            .localCheckpoint()
        )
        if frontier.isEmpty():
            break
        reached = reached.union(frontier)
    everyone = credits.select("nconst").distinct().join(broadcast(reached), "nconst", "left")
    everyone.write.csv(output, sep="\t", header=True, nullValue="\\N", quote="")
    spark.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
