# shellcheck shell=bash
# The words that job scripts are written in; docs/reference/scripts.md explains them. A script says
# what to run. The bloomstream process at the other end of descriptor 3 runs it, on whichever
# engine the user chose. Keep to what bash 3.2 knows.
set -eo pipefail

# job COMMAND "$@": when the script was started by hand, restarts it under that command.
job() {
  if [ -z "$BLOOMSTREAM_CHAIN" ]; then
    exec node "$(dirname "${BASH_SOURCE[0]}")/../dist/cli.js" "$@"
  fi
}

# Sends a count and that many words, each ended by NUL. The answer is left in REPLY. After a
# failure no answer comes, and the script ends.
request() {
  printf '%s\0' "$#" "$@" >&3
  IFS= read -r -d '' REPLY <&3 || exit 1
}

# step NAME from A[,B] map TASK ARG... [combine TASK ARG...] [sort FIELDS] [reduce TASK ARG...]
#      [as 'COLUMN...']
step() { request step "$@"; }

# data NAME 'COLUMN...' VALUE...: a small dataset, given row after row.
data() { request data "$@"; }

# index NAME: tasks that get @NAME need only the lines of some first fields, and may read those in place.
index() { request index "$@"; }

# has NAME: whether the command supplied that table or dataset.
has() {
  request has "$1"
  [ "$REPLY" = yes ]
}

# setting NAME: prints one of the job's settings. Tasks get those that they have flags for unasked.
setting() {
  request setting "$1"
  printf '%s' "$REPLY"
}

# is NAME [VALUE]: whether a setting has that value or, without one, whether it is set.
is() {
  request setting "$1"
  if [ $# = 1 ]; then [ -n "$REPLY" ]; else [ "$REPLY" = "$2" ]; fi
}

# counter STEP NAME: prints one of a finished step's counters.
counter() {
  request counter "$@"
  printf '%s' "$REPLY"
}

# least NAME KEY: prints the least second field among a dataset's rows with that first field.
least() {
  request least "$@"
  printf '%s' "$REPLY"
}
