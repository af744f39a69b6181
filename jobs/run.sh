#!/usr/bin/env bash
# Counts the rows of each class, builds its filter and measures the error.
# Usage: jobs/run.sh INPUT... -o DIR
# shellcheck source=jobs/filters.lib.sh
. "$(dirname "$0")/filters.lib.sh"
job run "$@"

if [ -n "$RIBBON" ]; then
  build_ribbon
  exit
fi
count_rows
build_filters
if [ -n "$EXACT" ]; then make_exact; fi
test_filters
