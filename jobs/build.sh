#!/usr/bin/env bash
# Builds a filter for each class, sized from its count or from a given capacity.
# Usage: jobs/build.sh INPUT... -o DIR
# shellcheck source=jobs/filters.lib.sh
. "$(dirname "$0")/filters.lib.sh"
job build "$@"

if is format ribbon; then build_ribbon; else build_filters; fi
