#!/usr/bin/env bash
# Tests every key against every filter.
# Usage: jobs/test.sh INPUT... --filters FILTERS -o DIR
# shellcheck source=jobs/filters.lib.sh
. "$(dirname "$0")/filters.lib.sh"
job test "$@"

add_shards
test_filters
