"""spark_distinct.py INPUT OUTPUT: one document of each text, in any order, with dropDuplicates."""

import sys

from pyspark.sql import SparkSession


def main(path: str, output: str) -> None:
    spark = SparkSession.builder.getOrCreate()
    spark.read.json(path, "id LONG, text STRING").dropDuplicates(["text"]).write.json(output)
    spark.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
