"""Runs the steps of a bloomstream job in one Spark application.

Python only lays out the plan: rows stay in the JVM, whose own `pipe` feeds them to the tasks. They
travel as ISO-8859-1 text, one character for each byte, which passes any byte through Spark's
strings unchanged and sorts in byte order. src/engines/spark/protocol.ts describes the messages.

Usage: driver.py LAUNCH SOCKET, to serve requests, or driver.py LAUNCH --request JSON, to run
one step.
"""

from __future__ import annotations

import json
import os
import re
import socket
import sys
from contextlib import suppress
from functools import cached_property, reduce
from threading import Thread
from typing import Any, Callable, Dict, TextIO
from urllib.parse import urlsplit

from py4j.protocol import Py4JJavaError
from pyspark import SparkConf, SparkContext, SparkFiles, StorageLevel
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

Message = Dict[str, Any]

BYTES = "ISO-8859-1"
ROW_BITS = 33  # monotonically_increasing_id() numbers a partition's rows in its lowest bits
JVM_OVERHEAD_MB = 384  # Spark's own least
FREE_CORE_SECONDS = 60
FIRST_ANSWER_SECONDS = 10
FAILURE = re.compile(r"bloomstream-failure (.*) bloomstream-failure")
SILENCE = re.compile(r"Connect\w*Exception|UnknownHostException|NoRouteToHost")


def is_local(master: str) -> bool:
    return re.match(r"local(\[|$)", master) is not None


def tasks_at_once(conf: SparkConf, cores: int) -> int:
    return max(1, cores // int(conf.get("spark.task.cpus", "1")))


def configure(launch: Message) -> SparkConf:
    """Decides what depends on the user's spark-defaults.conf, which only spark-submit can find."""
    SparkContext._ensure_initialized()
    conf = SparkConf()
    if "threads" in launch and conf.get("spark.master") == "local[*]":
        conf.setMaster(f"local[{launch['threads']}]")
    if is_local(conf.get("spark.master")):
        return conf.setIfMissing("spark.ui.enabled", "false")
    if launch["fileSystems"]:
        # Under Kerberos, executors get a token for each of these.
        name = "spark.kerberos.access.hadoopFileSystems"
        conf.set(name, ",".join(filter(None, [conf.get(name), *launch["fileSystems"]])))
    if "executors" in launch and conf.get("spark.master").startswith("spark:"):
        cores = int(conf.setIfMissing("spark.executor.cores", "1").get("spark.executor.cores"))
        conf.set("spark.cores.max", str(launch["executors"] * cores))
    if "memoryOverheadPerTaskMb" in launch:
        megabytes = conf._jconf.getSizeAsMb
        factor = float(conf.get("spark.executor.memoryOverheadFactor", "0.1"))
        jvm = max(JVM_OVERHEAD_MB, int(factor * megabytes("spark.executor.memory", "1g")))
        tasks = tasks_at_once(conf, int(conf.get("spark.executor.cores", "1")))
        needed = jvm + tasks * launch["memoryOverheadPerTaskMb"]
        overhead = max(needed, megabytes("spark.executor.memoryOverhead", "0"))
        conf.set("spark.executor.memoryOverhead", f"{overhead}m")
    return conf


def takes_calls(address: str) -> bool:
    url = urlsplit(f"spark://{address}")
    with suppress(OSError):
        socket.create_connection((url.hostname, url.port or 7077), FIRST_ANSWER_SECONDS).close()
        return True
    return False


def silent_resource_manager(conf: SparkConf) -> str | None:
    """Its address, if it cannot be reached."""
    apache = SparkContext._jvm.org.apache
    site = apache.spark.deploy.SparkHadoopUtil.get().newConfiguration(conf._jconf)
    settings = apache.hadoop.yarn.conf.YarnConfiguration(site)
    settings.set("yarn.resourcemanager.connect.max-wait.ms", str(1000 * FIRST_ANSWER_SECONDS))
    settings.set("yarn.resourcemanager.connect.retry-interval.ms", "2000")
    settings.set("ipc.client.connect.max.retries", "0")
    settings.set("ipc.client.connect.max.retries.on.timeouts", "0")
    client = apache.hadoop.yarn.client.api.YarnClient.createYarnClient()
    try:
        client.init(settings)
        client.start()
        client.getYarnClusterMetrics()
    except Py4JJavaError as error:
        if SILENCE.search(error.java_exception.toString()):
            several = settings.get("yarn.resourcemanager.ha.rm-ids")
            return several or settings.get("yarn.resourcemanager.address")
    finally:
        client.stop()
    return None


def check_master(conf: SparkConf) -> None:
    """Ends at once if the master was never there. From then on, Spark's own patience holds."""
    master = conf.get("spark.master")
    if master.startswith("spark://") and not any(map(takes_calls, master[8:].split(","))):
        sys.exit(f"no answer from the master {master}")
    if master == "yarn" and (address := silent_resource_manager(conf)):
        sys.exit(f"no answer from the ResourceManager {address}")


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
    def __init__(self, launch: Message) -> None:
        self.conf = configure(launch)
        if not launch.get("masterHasAnswered"):
            check_master(self.conf)
        self.spark = SparkSession.builder.config(conf=self.conf).getOrCreate()
        self.context = self.spark.sparkContext
        self.jvm = self.context._jvm
        self.is_local = is_local(self.context.master)
        self.report = launch["reportMark"]
        self.outputs: dict[str, DataFrame] = {}
        self.files: dict[str, DataFrame] = {}
        # The requests that would fetch the outputs which only the executors' caches hold.
        self.held: dict[str, Message] = {}

    def answer(self, request: Message) -> Message:
        verbs = {"describe": self.describe, "run": self.run, "fetch": self.fetch}
        return verbs[request["verb"]](request)

    def describe(self, _: Message) -> Message:
        return {
            "version": self.spark.version,
            "master": self.context.master,
            "slots": max(self.context.defaultParallelism, self.promised_slots()),
        }

    def promised_slots(self) -> int:
        """Of the executors that were asked for, which may not have come yet."""
        if self.is_local or self.conf.contains("spark.default.parallelism"):
            return 0

        def number(name: str, default: int = 0) -> int:
            return int(self.conf.get(f"spark.{name}", str(default)))

        executors = max(number("executor.instances"), number("dynamicAllocation.minExecutors"))
        cores = number("cores.max") or executors * number("executor.cores", 1)
        return tasks_at_once(self.conf, cores)

    def read(self, source: Message) -> DataFrame:
        path = source["path"]
        if path in self.outputs:
            return with_origin(self.outputs[path], F.col("value"), path)
        if path in self.files:
            return self.files[path].persist()  # read a second time, so likely a third
        line = F.decode(F.col("value").cast("binary"), BYTES)
        text = self.spark.read.text(source["url"])
        if not text.inputFiles():
            raise ValueError(f"it passes over {path}, as over any name that opens with _ or a dot")
        self.files[path] = with_origin(text, line, path, F.col("_metadata.file_block_start"))
        return self.files[path]

    def one_each(self, origins: list[Message]) -> DataFrame:
        """A partition for each origin, which is its only line."""
        lines = F.split(F.lit("\n".join(json.dumps(origin) for origin in origins)), "\n")
        chosen = F.element_at(lines, (F.col("id") + 1).cast("int"))
        return self.spark.range(0, len(origins), 1, len(origins)).select(chosen.alias("value"))

    def pipe(self, lines: DataFrame, request: Message, role: str) -> DataFrame:
        folder = SparkFiles.getRootDirectory() if self.is_local else "."
        node = request["node"].replace("{folder}", folder)
        command = [node, f"{folder}/{request['pipe']}"]
        order = {
            "role": role,
            "folder": folder,
            "files": request["files"],
            "opensUrls": request["opensUrls"],
            "reportMark": self.report,
            "partsFolder": request.get("partsFolder"),
            **request[role],
        }
        environment = {"BLOOMSTREAM_PIPE": json.dumps(order)}
        piped = self.strings(lines).javaRDD().pipe(command, environment, False, 65536, BYTES)
        # Spark would tell only a failed task's exit code, so its last line becomes the error.
        value, failed = F.col("value"), self.report + "!"
        error = F.raise_error(F.substring(value, len(failed) + 1, 2**30))
        checked = F.when(value.startswith(failed), error).otherwise(value)
        return self.frame(piped).select(checked.alias("value"))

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
        return with_origin(lines.sortWithinPartitions(~value.startswith(self.report), key), value)

    def map_reduce(self, request: Message) -> DataFrame:
        inputs = [self.read(source) for source in request["inputs"]]
        if request["origins"]:
            inputs.append(self.one_each(request["origins"]))
        nothing = [self.spark.range(0, 0, 1, 1).select(F.lit("").alias("value"))]
        piped = self.pipe(reduce(lambda a, b: a.union(b), inputs or nothing), request, "mapper")
        fields = request["sortFields"]
        if "combiner" in request:
            piped = self.pipe(self.sorted(piped, fields), request, "combiner")
        if "reducer" in request:
            dealt = piped.repartition(request["reducers"], F.substring_index("value", "\t", 1))
            piped = self.pipe(self.sorted(dealt, fields), request, "reducer")
        return piped

    @cached_property
    def hadoop_settings(self) -> str:
        """Ships them, and returns the file's name. Spark removes its private folder in the end."""
        path = os.path.join(self.context._temp_dir, "bloomstream-job.xml")
        file = self.jvm.java.io.FileOutputStream(path)
        self.context._jsc.hadoopConfiguration().writeXml(file)
        file.close()
        self.context.addFile(path)
        return os.path.basename(path)

    def run(self, request: Message) -> Message:
        for path in request["ship"]:
            self.context.addFile(path)
        if request["opensUrls"]:
            request["files"]["job.xml"] = self.hadoop_settings
        if folder := request.get("partsFolder"):
            os.makedirs(folder)
        self.spark.conf.set("spark.sql.files.maxPartitionBytes", request["splitBytes"])
        level = self.context._getJavaStorageLevel(StorageLevel.MEMORY_AND_DISK)
        lines = self.frame(self.strings(self.map_reduce(request)).javaRDD().persist(level))
        is_report = F.col("value").startswith(self.report)
        reports = [
            json.loads(row[0][len(self.report) :]) for row in lines.filter(is_report).collect()
        ]
        if folder:
            parts = [each for each in os.scandir(folder) if each.name.startswith("part-")]
            return {"reports": reports, "bytes": sum(each.stat().st_size for each in parts)}
        output, rows = request["output"], lines.filter(~is_report)
        if "url" in output:
            size = self.write(rows, output["url"])
        else:
            size = rows.agg(F.sum(F.length("value") + 1)).first()[0] or 0
            self.held[output["path"]] = output
        self.outputs[output["path"]] = rows
        return {"reports": reports, "bytes": size}

    def write(self, lines: DataFrame, url: str) -> int:
        """Has the executors write a folder of parts, and returns its size."""
        raw = F.encode("value", BYTES).cast("string")
        lines.select(raw).write.option("maxRecordsPerFile", 0).text(url, compression="none")
        folder = self.jvm.org.apache.hadoop.fs.Path(url)
        entries = folder.getFileSystem(self.context._jsc.hadoopConfiguration()).listStatus(folder)
        return sum(
            each.getLen() for each in entries if each.getPath().getName().startswith("part-")
        )

    def fetch(self, request: Message) -> Message:
        """Makes a cached output one file on this machine, which appears only when it is whole."""
        draft = request["file"] + ".draft"
        self.gather(self.outputs[request["path"]], draft)
        os.replace(draft, request["file"])
        self.held.pop(request["path"], None)
        return {}

    def gather(self, lines: DataFrame, file: str) -> None:
        """One partition at a time."""
        java = self.jvm.java
        rows = self.jvm.org.apache.commons.collections4.IteratorUtils.asIterable(
            self.strings(lines).toLocalIterator()
        )
        no_options = self.context._gateway.new_array(java.nio.file.OpenOption, 0)
        charset = java.nio.charset.Charset.forName(BYTES)
        java.nio.file.Files.write(java.io.File(file).toPath(), rows, charset, no_options)

    def rescue(self) -> None:
        """Saves for a later run the outputs that would end with this application."""
        for output in list(self.held.values()):
            self.fetch(output)


def in_background(work: Callable[..., Any], *args: Any) -> Thread:
    thread = Thread(target=work, args=args, daemon=True)
    thread.start()
    return thread


def reply(driver: Driver, request: Message, channel: TextIO) -> None:
    try:
        answer = driver.answer(request)
    except Exception as error:  # noqa: BLE001 - the client waits for an answer, and explains it
        answer = {"error": str(error) or repr(error)}
    print(json.dumps(answer), file=channel, flush=True)


def serve(launch: Message, address: str) -> None:
    """Works in the background, so as to hear at once when the client has ended or was killed."""
    connection = socket.socket(socket.AF_UNIX)
    connection.connect(address)
    requests, replies = (connection.makefile(mode, encoding="utf-8") for mode in "rw")
    driver = Driver(launch)
    with suppress(ConnectionError):
        for request in map(json.loads, requests):
            if request["verb"] == "discard":
                return
            in_background(reply, driver, request, replies)
    # Spark cannot stop a piped task that hangs, and saving needs a core.
    driver.context.cancelAllJobs()
    probe = in_background(driver.spark.range(0, 1, 1, 1).collect)
    probe.join(FREE_CORE_SECONDS)
    if not probe.is_alive():
        in_background(driver.rescue).join(launch["rescueSeconds"] - FREE_CORE_SECONDS)


def run_once(launch: Message, request: Message) -> None:
    driver = Driver(launch)
    try:
        driver.run(request)
    except Exception as error:
        if failure := FAILURE.search(str(error)):
            sys.exit("\n".join(json.loads(failure[1])["log"]) or "a task failed")
        raise
    driver.rescue()


if __name__ == "__main__":
    if sys.argv[2] == "--request":
        run_once(json.loads(sys.argv[1]), json.loads(sys.argv[3]))
    else:
        serve(json.loads(sys.argv[1]), sys.argv[2])
