#!/usr/bin/env bash
# Passes on the rows whose key may be in a filter.
# Usage: jobs/filter.sh FILTERS INPUT... [--invert]
# shellcheck source=jobs/lib.sh
. "$(dirname "$0")/lib.sh"
job filter "$@"

step result from input map filter --filters @filters "$@"
