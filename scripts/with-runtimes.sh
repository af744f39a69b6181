#!/usr/bin/env bash
# Runs a command with workerd, Deno and Bun on its PATH. They are installed in the cache.
set -euo pipefail

lib=$(dirname "${BASH_SOURCE[0]}")/lib
# shellcheck source=scripts/lib/common.sh
source "$lib/common.sh"
# shellcheck source=scripts/lib/processes.sh
source "$lib/processes.sh"

RUNTIMES=(workerd@1.20261211.1 deno@2.9.6 bun@1.5.0)

# shellcheck disable=SC2317 # `cached` calls it.
install_runtimes() {
  say "installing ${RUNTIMES[*]} in $CACHE (once)"
  step npm 600 retry npm install --prefix "$1" --no-audit --no-fund "${RUNTIMES[@]}"
}

(($#)) || usage 'COMMAND [ARG...]'
begin
cached "runtimes-$(echo "${RUNTIMES[@]}" | fingerprint)" install_runtimes
PATH=$CACHED/node_modules/.bin:$PATH
run_and_exit "$@"
