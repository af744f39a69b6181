#!/usr/bin/env bash
# Works out what changes in a set: a ribbon set's new patch, or the bits to add to Bloom filters.
# Usage: jobs/update.sh SET [INPUT...] [--remove TABLE]
# shellcheck source=jobs/filters.lib.sh
. "$(dirname "$0")/filters.lib.sh"
job update "$@"

if is format ribbon; then
  add_shards
  step patch from "$(setting tables)" map update "${FILTERS[@]}" reduce update
else
  count_rows
  step filters from input map build --counts @counts --like @specs reduce build
fi
