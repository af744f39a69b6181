# shellcheck shell=bash
# Read by the hadoop, hdfs, yarn and mapred commands. Clients and daemons on a small cluster spend
# their time starting up, so they get the quick compiler and the simplest collector.
HADOOP_OPTS="-Xmx512m -Xms32m -XX:TieredStopAtLevel=1 -XX:+UseSerialGC ${HADOOP_OPTS:-}"
