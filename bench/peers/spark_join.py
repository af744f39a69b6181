"""spark_join.py LARGE SMALL OUTPUT: a broadcast join of two TSV files on tconst in Spark SQL."""

import sys

from pyspark.sql import SparkSession
from pyspark.sql.functions import broadcast


def main(large_path: str, small_path: str, output: str) -> None:
    spark = SparkSession.builder.getOrCreate()
    tsv = spark.read.options(sep="\t", header=True, quote="")
    large = tsv.csv(large_path, "tconst STRING, averageRating STRING, numVotes STRING")
    small = tsv.csv(small_path, "tconst STRING, title STRING, year STRING")
    large.join(broadcast(small), "tconst").write.csv(output, sep="\t", header=True)
    spark.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
