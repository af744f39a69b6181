#!/usr/bin/env bash
# Counts the rows of each class.
# Usage: jobs/count.sh INPUT... -o DIR
# shellcheck source=jobs/filters.lib.sh
. "$(dirname "$0")/filters.lib.sh"
job count "$@"

count_rows
