#!/usr/bin/env bash
# Runs a command with a Docker engine and the cluster's base images. A machine's own engine is used
# as it is. Without one, root on Debian gets a private engine and stand-ins for the base images, and
# the command runs in that engine's network namespace, where published ports are on loopback.
set -euo pipefail

lib=$(dirname "${BASH_SOURCE[0]}")/lib
# shellcheck source=scripts/lib/common.sh
source "$lib/common.sh"
# shellcheck source=scripts/lib/processes.sh
source "$lib/processes.sh"
# shellcheck source=scripts/lib/docker-engine.sh
source "$lib/docker-engine.sh"
# shellcheck source=scripts/lib/compose.sh
source "$lib/compose.sh"
# shellcheck source=scripts/lib/hadoop-install.sh
source "$lib/hadoop-install.sh"
# shellcheck source=scripts/lib/stand-ins.sh
source "$lib/stand-ins.sh"

(($#)) || usage 'COMMAND [ARG...]'
if engine_answers; then exec "$@"; fi
if ((EUID != 0)) || [[ ! -f /etc/debian_version ]]; then
  die 'No Docker engine answers. Start Docker, or run this as root on Debian to get one.'
fi

need node Node.js
TEARDOWN=stop_engine
begin
install_engine
provide_compose
start_engine
provide_stand_ins
say "Docker is up after $SECONDS s; its log is in $SCRATCH"
# Descriptor 9 is the lock on the engine, which the command must not carry off.
run_and_exit nsenter --target "$ENGINE_PID" --net -- "$@" 9>&-
