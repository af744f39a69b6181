#!/usr/bin/env bash
# Joins two tables. The planner has chosen the plan, and which side is held.
# Usage: jobs/join.sh LARGE SMALL --on COLUMN
# shellcheck source=jobs/lib.sh
. "$(dirname "$0")/lib.sh"
job join "$@"

if is unique; then
  step repeats from left,right map join-tag --keys-only reduce repeats
  if [ "$(counter repeats repeated)" != 0 ]; then exit; fi
fi

if is hold-left; then held=left streamed=right; else held=right streamed=left; fi

case $(setting plan) in
  broadcast)
    step side from "$held" map join-tag
    if is keeps-held; then
      step met from "$streamed" map join-broadcast --with @side --keys-only
      step result from left,right map join-broadcast --with @side --met @met
    else
      step result from "$streamed" map join-broadcast --with @side
    fi
    ;;
  repartition)
    step result from left,right map join-tag sort 2 reduce join
    ;;
  bloom)
    step keys from "$held" map join-tag --keys-only as 'key side'
    # A key of no row stands beside the others, so that an empty side has a filter too.
    data spare 'key side' '["no row"]' 0
    step filter from keys,spare \
      map build --single --format blocked --capacity $(($(counter keys keyed) + 1)) \
      reduce build
    step result from left,right map join-tag --filter @filter sort 2 reduce join
    ;;
esac
