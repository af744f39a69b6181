"""spark_rdd_queries.py QUERY FOLDER: one of the five queries on PySpark's RDDs, over CSV."""

import csv
import sys
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pyspark import RDD, SparkContext

Table = list[tuple[object, ...]]


class Movie(NamedTuple):
    id: str
    title: str
    year: int
    cost: int
    revenue: int
    popularity: float


def parse_movies(lines: Iterable[str]) -> Iterator[Movie]:
    """An unknown year becomes 0."""
    for key, title, _, year, _, cost, revenue, popularity in csv.reader(lines):
        yield Movie(key, title, int(year.strip() or 0), int(cost), int(revenue), float(popularity))


def add_pairs(a: tuple[float, int], b: tuple[float, int]) -> tuple[float, int]:
    return a[0] + b[0], a[1] + b[1]


def movies(spark: SparkContext, folder: str) -> RDD[Movie]:
    return spark.textFile(f"{folder}/movies.csv").mapPartitions(parse_movies)


def of_genre(spark: SparkContext, folder: str, genre: str) -> RDD[Movie]:
    pairs = spark.textFile(f"{folder}/movie_genres.csv").map(lambda line: line.split(","))
    ids = spark.broadcast(set(pairs.filter(lambda pair: pair[1] == genre).keys().collect()))
    return movies(spark, folder).filter(lambda movie: movie.id in ids.value)


def profit(spark: SparkContext, folder: str) -> Table:
    known = movies(spark, folder).filter(lambda m: m.year > 1995 and m.cost > 0 and m.revenue > 0)
    rows = known.map(lambda m: (m.title, m.year, m.revenue - m.cost)).collect()
    return [("title", "year", "profit"), *rows]


def votes(spark: SparkContext, folder: str) -> Table:
    movie = movies(spark, folder).filter(lambda m: m.title == "Cesare deve morire").first()
    key, needle = movie.id, f",{movie.id},"

    def ratings_of(lines: Iterable[str]) -> list[tuple[str, float]]:
        rows = (line.split(",") for line in lines if needle in line)
        return [(row[0], float(row[2])) for row in rows if row[1] == key]

    found = spark.textFile(f"{folder}/ratings.csv").mapPartitions(ratings_of).collect()
    users = len({user for user, _ in found})
    mean = sum(stars for _, stars in found) / len(found)
    return [("id", "title", "users", "mean"), (key, movie.title, users, mean)]


def top_revenue(spark: SparkContext, folder: str) -> Table:
    of_year = of_genre(spark, folder, "Animation").filter(lambda m: m.year == 1995)
    revenue, title = of_year.map(lambda m: (m.revenue, m.title)).max()
    return [("title", "revenue"), (title, revenue)]


def most_popular(spark: SparkContext, folder: str) -> Table:
    recent = of_genre(spark, folder, "Comedy").filter(lambda m: m.year > 1995)
    best = recent.map(lambda m: (m.year, (m.popularity, m.title))).reduceByKeyLocally(max)
    rows = [(year, title, popularity) for year, (popularity, title) in sorted(best.items())]
    return [("year", "title", "popularity"), *rows]


def yearly_revenue(spark: SparkContext, folder: str) -> Table:
    known = movies(spark, folder).filter(lambda m: m.year > 0 and m.revenue > 0)
    sums = known.map(lambda m: (m.year, (m.revenue, 1))).reduceByKeyLocally(add_pairs)
    return [("year", "mean"), *((year, total / n) for year, (total, n) in sorted(sums.items()))]


QUERIES = {
    "profit": profit,
    "votes": votes,
    "top-revenue": top_revenue,
    "most-popular": most_popular,
    "yearly-revenue": yearly_revenue,
}


def main(query: str, folder: str) -> None:
    spark = SparkContext()
    for row in QUERIES[query](spark, folder):
        print(*row, sep="\t")
    spark.stop()


if __name__ == "__main__":
    main(*sys.argv[1:])
