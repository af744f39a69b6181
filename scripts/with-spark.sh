#!/usr/bin/env bash
# Runs a command with spark-submit on PATH, from the pyspark package. SPARK_VERSION picks the
# release, such as 3.5 or 4.1.1. With --standalone, a master and two one-core workers run on
# loopback meanwhile, and SPARK_MASTER_URL names the master.
set -euo pipefail

lib=$(dirname "${BASH_SOURCE[0]}")/lib
# shellcheck source=scripts/lib/common.sh
source "$lib/common.sh"
# shellcheck source=scripts/lib/processes.sh
source "$lib/processes.sh"
# shellcheck source=scripts/lib/spark.sh
source "$lib/spark.sh"

standalone=false
if [[ ${1:-} == --standalone ]]; then
  standalone=true
  shift
fi
(($#)) || usage '[--standalone] COMMAND [ARG...]'

begin
provide_spark
if $standalone; then start_standalone; fi
run_and_exit "$@"
