"""spark_average_rating.py PRINCIPALS RATINGS OUTPUT: actors' mean ratings, best first."""

import sys

from pyspark.sql import SparkSession
from pyspark.sql.functions import avg, broadcast, col, count, desc

PRINCIPALS = "tconst STRING, ordering INT, nconst STRING, category STRING, job STRING, roles STRING"
RATINGS = "tconst STRING, averageRating DOUBLE, numVotes INT"


def main(principals: str, ratings: str, output: str) -> None:
    spark = SparkSession.builder.getOrCreate()
    tsv = spark.read.options(sep="\t", header=True, quote="")
    (
        tsv.csv(principals, PRINCIPALS)
        .where(col("category").isin("actor", "actress"))
        .join(broadcast(tsv.csv(ratings, RATINGS)), "tconst")
        .select("nconst", "tconst", "averageRating")
        .repartition("nconst")
        .distinct()
        .groupBy("nconst")
        .agg(count("*").alias("titles"), avg("averageRating").alias("mean"))
        .orderBy(desc("mean"), "nconst")
        .write.csv(output, sep="\t", header=True)
    )
    spark.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
