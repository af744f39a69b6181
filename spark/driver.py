"""Runs the steps of a bloomstream job in one Spark application.

Python only lays out the plan: rows stay in the JVM, whose own `pipe` feeds them to the tasks. They
travel as ISO-8859-1 text, one character for each byte, which passes any byte through Spark's
strings unchanged and sorts in byte order. src/engines/spark/protocol.ts describes the messages.

Usage: driver.py SOCKET, to serve requests, or driver.py --request JSON, to run just one.
"""

from __future__ import annotations

import json
import socket
import sys
from typing import Any

from py4j.protocol import Py4JError
from pyspark import SparkFiles, StorageLevel
from pyspark.errors import PySparkException
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

Message = dict[str, Any]

BYTES = "ISO-8859-1"
REPORT = "\x00\xff"
ROW_BITS = 33  # monotonically_increasing_id() numbers a partition's rows in its lowest bits


def with_origin(
    lines: DataFrame, line: Column, path: str = "", start: Column | None = None
) -> DataFrame:
    """Opens each partition with a line on where it comes from, which Spark's pipe does not tell."""
    offset = F.lit(0) if start is None else start
    origin = F.concat(
        F.lit('{"path":' + json.dumps(path) + ',"partition":'),
        F.spark_partition_id().cast("string"),
        F.lit(',"start":'),
        offset.cast("string"),
        F.lit("}\n"),
    )
    is_first = F.monotonically_increasing_id() % (1 << ROW_BITS) == 0
    return lines.select(F.when(is_first, F.concat(origin, line)).otherwise(line).alias("value"))


class Driver:
    def __init__(self) -> None:
        self.spark = SparkSession.builder.getOrCreate()
        self.context = self.spark.sparkContext
        self.jvm = self.context._jvm
        self.is_local = self.context.master.startswith("local")
        self.outputs: dict[str, DataFrame] = {}
        self.files: dict[str, DataFrame] = {}

    def describe(self) -> Message:
        return {
            "version": self.spark.version,
            "master": self.context.master,
            "slots": self.context.defaultParallelism,
        }

    def read(self, source: Message) -> DataFrame:
        path = source["path"]
        if path in self.outputs:
            return with_origin(self.outputs[path], F.col("value"), path)
        if "origins" in source:
            origins = F.array(*[F.lit(json.dumps(origin)) for origin in source["origins"]])
            count = len(source["origins"])
            chosen = F.element_at(origins, (F.col("id") + 1).cast("int"))
            return self.spark.range(0, count, 1, count).select(chosen.alias("value"))
        if path in self.files:
            return self.files[path].persist()  # read a second time, so likely a third
        line = F.decode(F.col("value").cast("binary"), BYTES)
        text = self.spark.read.text(source["url"])
        self.files[path] = with_origin(text, line, path, F.col("_metadata.file_block_start"))
        return self.files[path]

    def pipe(self, lines: DataFrame, request: Message, role: str) -> Any:
        folder = SparkFiles.getRootDirectory() if self.is_local else "."
        node = request["node"].replace("{folder}", folder)
        command = [node, f"{folder}/{request['pipe']}"]
        order = {"role": role, "folder": folder, "files": request["files"], **request[role]}
        environment = {"BLOOMSTREAM_PIPE": json.dumps(order)}
        return self.strings(lines).javaRDD().pipe(command, environment, False, 65536, BYTES)

    def strings(self, lines: DataFrame) -> Any:
        return getattr(lines._jdf, "as")(self.jvm.org.apache.spark.sql.Encoders.STRING())

    def frame(self, rdd: Any) -> DataFrame:
        encoder = self.jvm.org.apache.spark.sql.Encoders.STRING()
        return DataFrame(
            self.spark._jsparkSession.createDataset(rdd.rdd(), encoder).toDF(), self.spark
        )

    def sorted(self, lines: DataFrame, fields: int) -> DataFrame:
        """Hadoop's order within a partition, behind the reports of earlier tasks."""
        value = F.col("value")
        key = F.substring_index(value, "\t", fields)
        return with_origin(lines.sortWithinPartitions(~value.startswith(REPORT), key), value)

    def save(self, lines: DataFrame, path: str) -> None:
        """Streams the lines to a file of the driver's, one partition at a time."""
        java = self.jvm.java
        rows = self.jvm.org.apache.commons.collections4.IteratorUtils.asIterable(
            self.strings(lines).toLocalIterator()
        )
        no_options = self.context._gateway.new_array(java.nio.file.OpenOption, 0)
        charset = java.nio.charset.Charset.forName(BYTES)
        java.nio.file.Files.write(java.io.File(path).toPath(), rows, charset, no_options)

    def run(self, request: Message) -> Message:
        for path in request["ship"]:
            self.context.addFile(path)
        self.spark.conf.set("spark.sql.files.maxPartitionBytes", request["splitBytes"])
        first, *others = [self.read(source) for source in request["inputs"]]
        for other in others:
            first = first.union(other)

        piped = self.pipe(first, request, "mapper")
        fields = request["sortFields"]
        if "combiner" in request:
            piped = self.pipe(self.sorted(self.frame(piped), fields), request, "combiner")
        if "reducer" in request:
            dealt = self.frame(piped).repartition(
                request["reducers"], F.substring_index("value", "\t", 1)
            )
            piped = self.pipe(self.sorted(dealt, fields), request, "reducer")

        level = self.context._getJavaStorageLevel(StorageLevel.MEMORY_AND_DISK)
        lines = self.frame(piped.persist(level))
        is_report = F.col("value").startswith(REPORT)
        reports = [json.loads(row[0][len(REPORT) :]) for row in lines.filter(is_report).collect()]
        if not any("failure" in report for report in reports):
            self.outputs[request["output"]] = lines.filter(~is_report)
            self.save(self.outputs[request["output"]], request["outputLink"])
        return {"reports": reports}


def serve(address: str) -> None:
    connection = socket.socket(socket.AF_UNIX)
    connection.connect(address)
    with connection.makefile("rw", encoding="utf-8") as channel:
        driver = Driver()
        print(json.dumps(driver.describe()), file=channel, flush=True)
        for line in channel:
            try:
                reply = driver.run(json.loads(line))
            except (Py4JError, PySparkException) as error:
                reply = {"error": str(error)}
            print(json.dumps(reply), file=channel, flush=True)


def run_once(request: str) -> None:
    for report in Driver().run(json.loads(request))["reports"]:
        if "failure" in report:
            sys.exit("\n".join(report["failure"]["log"]) or "a task failed")


if __name__ == "__main__":
    if sys.argv[1] == "--request":
        run_once(sys.argv[2])
    else:
        serve(sys.argv[1])
