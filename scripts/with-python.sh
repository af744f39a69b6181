#!/usr/bin/env bash
# Runs a command with BLOOMSTREAM_PYTHON set to a Python that has DuckDB and pyarrow. Unless it is set
# already, that is one in the cache.
set -euo pipefail

lib=$(dirname "${BASH_SOURCE[0]}")/lib
# shellcheck source=scripts/lib/common.sh
source "$lib/common.sh"
# shellcheck source=scripts/lib/processes.sh
source "$lib/processes.sh"

DUCKDB=2.0.1
PYARROW=26.0.1

# shellcheck disable=SC2317 # `cached` calls it.
install_python() {
  need python3 'Python 3'
  say "installing DuckDB and pyarrow in $CACHE (once)"
  step venv 120 python3 -m venv "$1"
  step pip 600 retry "$1/bin/python" -m pip install --no-cache-dir "duckdb==$DUCKDB" "pyarrow==$PYARROW"
}

(($#)) || usage 'COMMAND [ARG...]'
begin
if [[ -z ${BLOOMSTREAM_PYTHON:-} ]]; then
  cached "python-$DUCKDB-$PYARROW" install_python
  export BLOOMSTREAM_PYTHON=$CACHED/bin/python
fi
run_and_exit "$@"
