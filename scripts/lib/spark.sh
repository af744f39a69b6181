# shellcheck shell=bash
# Keeps Spark in the cache, and runs a standalone cluster. Needs common.sh and processes.sh.

SPARK_VERSION=${SPARK_VERSION:-4.3.0}

install_spark() {
  need python3 'Python 3'
  say "installing Spark $SPARK_VERSION in $CACHE (once, about a minute)"
  step venv 120 python3 -m venv "$1"
  step pip 900 retry "$1/bin/python" -m pip install --no-cache-dir --no-compile \
    "pyspark==$SPARK_VERSION.*"
}

provide_spark() {
  [[ $SPARK_VERSION =~ ^[0-9]+(\.[0-9]+)*$ ]] ||
    die "SPARK_VERSION is '$SPARK_VERSION', not a version like 3.5."
  find_java
  cached "spark-$SPARK_VERSION" install_spark
  local homes=("$CACHED"/lib/python*/site-packages/pyspark)
  export SPARK_HOME=${homes[0]} PYSPARK_PYTHON=$CACHED/bin/python
  export PATH=$SPARK_HOME/bin:$PATH SPARK_LOCAL_IP=127.0.0.1
}

# start_daemon NAME CLASS ARG...
start_daemon() {
  local options='-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:-UsePerfData'
  SPARK_DAEMON_JAVA_OPTS="$options -Djava.io.tmpdir=$SCRATCH -Dspark.master.rest.enabled=false" \
    SPARK_LOCAL_DIRS=$SCRATCH/$1-local \
    start "$1" spark-class "org.apache.spark.deploy.$2" --host 127.0.0.1 --webui-port 0 "${@:3}"
}

has_logged() { grep -q "$2" "$SCRATCH/$1.log"; }

start_standalone() {
  local port worker
  need node Node.js
  port=$(node "$ROOT/scripts/lib/free-ports.mjs" 1)
  export SPARK_MASTER_URL=spark://127.0.0.1:$port
  start_daemon master master.Master --port "$port"
  await 'The Spark master' 120 has_logged master 'New state: ALIVE'
  for worker in worker1 worker2; do
    start_daemon $worker worker.Worker --cores 1 --memory 2g --work-dir "$SCRATCH/$worker" \
      "$SPARK_MASTER_URL"
  done
  for worker in worker1 worker2; do
    await "Spark's $worker" 120 has_logged $worker 'Successfully registered with master'
  done
  say "$SPARK_MASTER_URL is up after $SECONDS s; its logs are in $SCRATCH"
}
