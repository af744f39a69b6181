# shellcheck shell=bash
# What the jobs on people and titles share.
# shellcheck source=jobs/lib.sh
. "$(dirname "${BASH_SOURCE[0]}")/lib.sh"

# credits NAME ARG...: a step that selects from the principals of the chosen categories.
credits() {
  local only=()
  if ! is category all; then only=(--where "category in $(setting category)"); fi
  step "$1" from principals map select "${only[@]}" "${@:2}"
}

# label NAME DATASET 'COLUMN...' KEY TABLE COLUMN: the dataset's columns, and then the column of
# the table's row with that key. Either side may be too large to hold, so they meet in reducers.
label() {
  local join=(--type left --left "$2" --left-key "$4" --right-key "$4" --right-column "$6") column
  for column in $3; do join+=(--left-column "$column"); done
  step "$1" from "$2,$5" map join-tag "${join[@]}" sort 2 \
    reduce join "${join[@]}" --one-match as "$3 $6"
}
