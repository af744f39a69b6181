#!/usr/bin/env bash
# Passes on the rows whose key may be in a filter.
# Usage: jobs/filter.sh FILTERS INPUT... [--invert]
# shellcheck source=jobs/filters.lib.sh
. "$(dirname "$0")/filters.lib.sh"
job filter "$@"

add_shards
step result from input map filter "${FILTERS[@]}"
