# shellcheck shell=bash
# Keeps `docker compose` in the cache, built from its Go module. Needs common.sh and processes.sh.

COMPOSE_RELEASE=v5.8.1
# Go fetches this version of itself as a module.
COMPOSE_TOOLCHAIN=go1.27.3

# `go install` refuses this module, so it is built in its own folder. Unoptimised, it compiles much
# sooner, and it only ever waits for the engine.
build_compose() {
  local module=github.com/docker/compose/${COMPOSE_RELEASE%%.*} source
  local -x GOTOOLCHAIN=$COMPOSE_TOOLCHAIN CGO_ENABLED=0
  say "building Docker Compose $COMPOSE_RELEASE in $CACHE (once, a few minutes)"
  step compose-source 300 retry go mod download "$module@$COMPOSE_RELEASE"
  source=$(go env GOMODCACHE)/$module@$COMPOSE_RELEASE
  step compose 1800 retry nice go build -C "$source" -o "$1/docker-compose" \
    -gcflags='all=-N -l -dwarf=false' \
    -ldflags="-s -w -X $module/internal.Version=$COMPOSE_RELEASE" ./cmd
}

# Makes it a plugin of the client, in settings of this run's own. Without Go, or with
# BLOOMSTREAM_COMPOSE=1, there is only Debian's docker-compose 1.
provide_compose() {
  export DOCKER_CONFIG=$SCRATCH/client
  mkdir -p "$DOCKER_CONFIG/cli-plugins"
  if [[ ${BLOOMSTREAM_COMPOSE:-} == 1 ]] || ! command -v go >/dev/null; then
    say "using $(docker-compose --version)"
    return
  fi
  cached "compose-$COMPOSE_RELEASE" build_compose
  ln -s "$CACHED/docker-compose" "$DOCKER_CONFIG/cli-plugins"
}
