#!/usr/bin/env bash
# Passes on the first row of each key, in the input's order. No row enters the shuffle.
# Usage: jobs/dedupe.sh INPUT... [--key A,B] [--against TABLE]
# shellcheck source=jobs/lib.sh
. "$(dirname "$0")/lib.sh"
job dedupe --exact "$@"

step repeats from "$(setting tables)" map places reduce places
index repeats
step result from input map dedupe --places @repeats

