# shellcheck shell=bash
# Keeps an S3 server and Hadoop's connector in the cache, and sets them up. Needs common.sh and
# processes.sh.

MOTO_VERSION=5.2
HADOOP_AWS_VERSION=3.4.2
AWS_SDK_VERSION=2.29.52

install_s3() {
  need python3 'Python 3'
  need mvn Maven
  say "installing an S3 server and hadoop-aws in $CACHE (once, 700 MB)"
  step venv 120 python3 -m venv "$1"
  step pip 900 retry "$1/bin/python" -m pip install --no-cache-dir --no-compile \
    "moto[s3]==$MOTO_VERSION.*" flask flask-cors
  local artifact
  for artifact in "org.apache.hadoop:hadoop-aws:$HADOOP_AWS_VERSION" \
    "software.amazon.awssdk:bundle:$AWS_SDK_VERSION" \
    software.amazon.s3.analyticsaccelerator:analyticsaccelerator-s3:1.2.1; do
    step maven 900 retry mvn --batch-mode --quiet -Dmaven.repo.local="$CACHE/maven" \
      org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy \
      -Dartifact="$artifact" -DoutputDirectory="$1/jars"
  done
}

# add_settings FILE NAME=VALUE...: a later setting takes the place of an earlier one.
add_settings() {
  local file=$HADOOP_CONF_DIR/$1 kept setting
  kept=$(grep -v '</configuration>' "$file")
  {
    echo "$kept"
    for setting in "${@:2}"; do
      echo "<property><name>${setting%%=*}</name><value>${setting#*=}</value></property>"
    done
    echo '</configuration>'
  } >"$file"
}

# With its endpoint, region and keys all given, the SDK has no other host to ask.
configure_s3() {
  cp -R "$HADOOP_CONF_DIR" "$SCRATCH/conf"
  export HADOOP_CONF_DIR=$SCRATCH/conf AWS_EC2_METADATA_DISABLED=true
  export HADOOP_CLASSPATH="$CACHED/jars/*${HADOOP_CLASSPATH:+:$HADOOP_CLASSPATH}"
  add_settings core-site.xml "fs.s3a.endpoint=http://127.0.0.1:$S3_PORT" \
    fs.s3a.endpoint.region=us-east-1 fs.s3a.cross.region.access.enabled=false \
    fs.s3a.path.style.access=true fs.s3a.connection.ssl.enabled=false \
    fs.s3a.access.key=test fs.s3a.secret.key=test \
    fs.s3a.aws.credentials.provider=org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider
  add_settings mapred-site.xml \
    "mapreduce.application.classpath=$HADOOP_HOME/share/hadoop/classpath.jar,$CACHED/jars/*" \
    {mapreduce.{map,reduce},yarn.app.mapreduce.am}.env=AWS_EC2_METADATA_DISABLED=true
}

make_bucket() {
  node -e 'fetch(process.argv[1], { method: "PUT", signal: AbortSignal.timeout(20_000) }).then(
    ({ ok }) => process.exit(ok ? 0 : 1), () => process.exit(1))' "http://127.0.0.1:$S3_PORT/bucket"
}

provide_s3() { cached "s3-$MOTO_VERSION-$HADOOP_AWS_VERSION" install_s3; }
