# shellcheck shell=bash
# What the jobs on people and titles share.
# shellcheck source=jobs/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

# The arguments of `select` that keep the chosen categories of principals.
# shellcheck disable=SC2034
IN_CATEGORY=()
# shellcheck disable=SC2034
if [ "$CATEGORY" != all ]; then IN_CATEGORY=(--where "category in $CATEGORY"); fi

# label NAME DATASET 'COLUMN...' KEY TABLE COLUMN: the dataset's columns, and then the column of
# the table's row with that key. Either side may be too large to hold, so they meet in reducers.
label() {
  local join=(--type left --left "$2" --left-key "$4" --right-key "$4" --right-column "$6") column
  for column in $3; do join+=(--left-column "$column"); done
  step "$1" from "$2,$5" map join-tag "${join[@]}" sort 2 \
    reduce join "${join[@]}" --one-match as "$3 $6"
}
