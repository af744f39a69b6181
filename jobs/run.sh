#!/usr/bin/env bash
# Counts the rows of each class, builds its filter and measures the error.
# Usage: jobs/run.sh INPUT... -o DIR
# shellcheck source=jobs/filters.lib.sh
. "$(dirname "$0")/filters.lib.sh"
job run "$@"

if is format ribbon; then
  build_ribbon
else
  build_filters
  test_filters
fi
