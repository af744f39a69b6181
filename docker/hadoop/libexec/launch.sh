# shellcheck shell=bash
# What the commands in bin/ share: find the installation, then become a JVM.

HADOOP_HOME=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd -P)
export HADOOP_HOME HADOOP_CONF_DIR=${HADOOP_CONF_DIR:-$HADOOP_HOME/etc/hadoop}
if [[ -f $HADOOP_CONF_DIR/hadoop-env.sh ]]; then
  # shellcheck source=hadoop-conf/hadoop-env.sh
  source "$HADOOP_CONF_DIR/hadoop-env.sh"
fi

# launch OPTIONS CLASS ARG...
launch() {
  local options
  read -r -a options <<<"-Djava.net.preferIPv4Stack=true ${HADOOP_OPTS:-} $1"
  shift
  # The class archive applies only when the jars it was made from lead the class path.
  local path=$HADOOP_HOME/share/hadoop/classpath.jar:$HADOOP_CONF_DIR:$HADOOP_HOME/share/hadoop/hdfs
  CLASSPATH=$path${HADOOP_CLASSPATH:+:$HADOOP_CLASSPATH} exec "${JAVA_HOME:+$JAVA_HOME/bin/}java" \
    -XX:SharedArchiveFile="$HADOOP_HOME/lib/classes.jsa" -Xlog:disable -Xlog:all=error:stderr \
    --add-opens=java.base/java.lang=ALL-UNNAMED \
    -Dhadoop.home.dir="$HADOOP_HOME" -Dhadoop.root.logger="${HADOOP_ROOT_LOGGER:-INFO,console}" \
    "${options[@]}" "$@"
}

client() { launch "${HADOOP_CLIENT_OPTS:-}" "$@"; }

daemon() { launch '' "$@"; }

print_classpath() {
  local share=$HADOOP_HOME/share/hadoop
  echo "$HADOOP_CONF_DIR:$share/common/lib/*:$share/hdfs${HADOOP_CLASSPATH:+:$HADOOP_CLASSPATH}"
}

usage() {
  echo "Usage: ${0##*/} $1 [ARG...]" >&2
  exit 1
}
