#!/usr/bin/env bash
# Runs a command with a real one-node HDFS and YARN on loopback, then stops them.
# The command gets HADOOP_HOME, HADOOP_CONF_DIR, and hadoop, hdfs, yarn and mapred on PATH.
# With --stock, the cluster has Hadoop's own defaults, and not the quick settings of hadoop-conf/.
# With --recovery, jobs outlive the ResourceManager, whose process is RESOURCEMANAGER_PID.
# With --kerberos, it is secured, the command has a ticket, and SECOND_HDFS names another HDFS.
set -euo pipefail

lib=$(dirname "${BASH_SOURCE[0]}")/lib
# shellcheck source=scripts/lib/common.sh
source "$lib/common.sh"
# shellcheck source=scripts/lib/processes.sh
source "$lib/processes.sh"
# shellcheck source=scripts/lib/hadoop-install.sh
source "$lib/hadoop-install.sh"
# shellcheck source=scripts/lib/kerberos.sh
source "$lib/kerberos.sh"

# Fills in hadoop-conf/. The subshell keeps these names out of the command's environment.
configure() (
  export MASTER_HOST=127.0.0.1 BIND_HOST=127.0.0.1 DATA_DIR=$SCRATCH/data REPLICATION=1
  export WORKER_MEMORY_MB=5120 MASTERS_SHARE=0.65 MASTER_JAVA_OPTS=$LOOPBACK_ONLY
  export_free_ports NAMENODE_{,WEB_}PORT RESOURCEMANAGER_{,ADMIN_,WEB_}PORT \
    {SCHEDULER,TRACKER}_PORT HISTORY_{,ADMIN_,WEB_}PORT
  # A worker tells the others which ports it got.
  export DATANODE_{,IPC_,WEB_}PORT=0 NODEMANAGER_{,WEB_}PORT=0 {LOCALIZER,SHUFFLE}_PORT=0
  node "$HADOOP_HOME/libexec/configure.mjs" "$ROOT/hadoop-conf" "$HADOOP_CONF_DIR"
  if [[ $variant == --stock ]]; then node "$lib/stock-settings.mjs" "$HADOOP_CONF_DIR"; fi
  if [[ $variant == --recovery ]]; then
    add_settings "$HADOOP_CONF_DIR/yarn-site.xml" yarn.resourcemanager.recovery.enabled=true \
      "yarn.resourcemanager.fs.state-store.uri=file://$SCRATCH/yarn-state"
  fi
)

# Jetty unpacks its pages into Java's temporary folder.
start_cluster() {
  local options="${HADOOP_OPTS:-} -Djava.io.tmpdir=$SCRATCH -XX:-UsePerfData"
  HADOOP_OPTS=$options start resourcemanager yarn resourcemanager
  export RESOURCEMANAGER_PID=$!
  HADOOP_OPTS=$options step format 120 hdfs namenode -format -nonInteractive
  HADOOP_OPTS=$options start namenode hdfs namenode
  HADOOP_OPTS="$options $LOOPBACK_ONLY" start nodemanager yarn nodemanager
  await HDFS 120 hdfs dfs -mkdir -p .
  HADOOP_OPTS=$options start datanode hdfs datanode
  HADOOP_OPTS=$options start historyserver mapred historyserver
  await Hadoop 120 node "$HADOOP_HOME/libexec/ready.mjs" 1
}

variant=
case ${1:-} in --stock | --recovery | --kerberos) variant=$1 && shift ;; esac
# As the scripts of a distribution do.
if [[ $variant == --stock ]]; then export MALLOC_ARENA_MAX=4; fi
(($#)) || usage '[--stock | --recovery | --kerberos] COMMAND [ARG...]'
need node Node.js
begin
provide_hadoop
export HADOOP_CONF_DIR=$SCRATCH/conf PATH=$HADOOP_HOME/bin:$PATH

# JVM options are split at spaces, which the cache's path may have.
cp "$HADOOP_HOME/lib/loopback-only.jar" "$SCRATCH"
LOOPBACK_ONLY=-javaagent:$SCRATCH/loopback-only.jar

configure
if [[ $variant == --kerberos ]]; then secure_cluster; fi
start_cluster
if [[ $variant == --kerberos ]]; then start_second_hdfs; fi
say "HDFS and YARN are up after $SECONDS s; their logs are in $SCRATCH"
run_and_exit "$@"
