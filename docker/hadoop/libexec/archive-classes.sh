#!/usr/bin/env bash
# Saves Hadoop's classes, parsed and verified, for every later JVM to map instead of loading them.
# Run it in the installation's final place, with the Java that will use it.
set -euo pipefail

home=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
java=${JAVA_HOME:+$JAVA_HOME/bin/}java
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# A small job without a cluster shows which of Java's own classes Hadoop uses.
cd "$scratch"
echo row >input
HADOOP_CONF_DIR=$scratch HADOOP_CLIENT_OPTS=-XX:DumpLoadedClassList=used.txt \
  "$home/bin/mapred" streaming \
  -D hadoop.tmp.dir="$scratch" -D mapreduce.jobtracker.staging.root.dir="$scratch" \
  -input input -output output -mapper cat -reducer cat
sed 's/ id: .*//' used.txt | cat - "$home/lib/classes.txt" >classes.txt

"$java" -Xshare:dump -Xlog:disable -XX:SharedClassListFile=classes.txt \
  -XX:SharedArchiveFile="$home/lib/classes.jsa" -cp "$home/share/hadoop/classpath.jar"
