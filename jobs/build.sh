#!/usr/bin/env bash
# Builds a filter for each class, sized from its count or from a given capacity.
# Usage: jobs/build.sh INPUT... -o DIR
# shellcheck source=jobs/filters.lib.sh
. "$(dirname "$0")/filters.lib.sh"
job build "$@"

if [ -n "$RIBBON" ]; then
  build_ribbon
  exit
fi
if [ -z "$CAPACITY" ]; then count_rows; fi
build_filters
if [ -n "$EXACT" ]; then make_exact; fi
