#!/usr/bin/env bash
# Runs a command with an S3 server on loopback, and with Hadoop set up to reach it as s3a://bucket.
# It goes inside with-hadoop.sh, whose settings it adds to.
set -euo pipefail

lib=$(dirname "${BASH_SOURCE[0]}")/lib
# shellcheck source=scripts/lib/common.sh
source "$lib/common.sh"
# shellcheck source=scripts/lib/processes.sh
source "$lib/processes.sh"
# shellcheck source=scripts/lib/s3.sh
source "$lib/s3.sh"

(($#)) || usage 'COMMAND [ARG...]'
need node Node.js
[[ -d ${HADOOP_CONF_DIR:-} && -d ${HADOOP_HOME:-} ]] || die 'run it inside with-hadoop.sh.'
begin
provide_s3
export_free_ports S3_PORT
start s3 "$CACHED/bin/python" -m moto.server -H 127.0.0.1 -p "$S3_PORT"
configure_s3
await 'The S3 server' 120 make_bucket
say "s3a://bucket is up after $SECONDS s; its log is in $SCRATCH"
run_and_exit "$@"
