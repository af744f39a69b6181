# shellcheck shell=bash
# A private Docker engine for a Debian machine that runs none. It has a network namespace of its
# own, so its containers reach each other and nothing else. Needs common.sh and processes.sh.

engine_answers() {
  docker version &>/dev/null &
  await_exit $! 15 || kill $!
  wait $!
}

install_engine() {
  local package missing=()
  for package in docker.io docker-compose debootstrap iproute2 iptables procps; do
    [[ $(dpkg-query -Wf '${db:Status-Status}' $package 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  say "installing ${missing[*]}"
  step apt-update 300 retry apt-get update --error-on=any
  DEBIAN_FRONTEND=noninteractive step apt-install 600 \
    retry apt-get install --yes --no-install-recommends "${missing[@]}"
}

# Images and build layers stay in the cache between runs, so runs take turns.
start_engine() {
  mkdir -p "$CACHE/docker" "$SCRATCH/bin"
  exec 9>"$CACHE/docker.lock"
  if ! flock --nonblock 9; then
    say "waiting for another run to finish with $CACHE/docker"
    step engine-lock 1800 flock 9
  fi

  # A newer client, earlier on PATH, may refuse to talk to Debian's engine.
  ln -s /usr/bin/docker "$SCRATCH/bin/docker"
  export PATH=$SCRATCH/bin:$PATH:/usr/sbin:/sbin DOCKER_HOST=unix://$SCRATCH/docker.sock
  unset DOCKER_CONTEXT DOCKER_TLS_VERIFY DOCKER_CERT_PATH

  echo '{}' >"$SCRATCH/daemon.json"
  start dockerd unshare --net --mount --propagation slave \
    sh -c 'ip link set lo up && exec "$@"' sh \
    dockerd --config-file "$SCRATCH/daemon.json" --host "$DOCKER_HOST" \
    --data-root "$CACHE/docker" --exec-root "$SCRATCH/exec" --pidfile "$SCRATCH/docker.pid"
  ENGINE_PID=$!
  await Docker 60 engine_answers
  # A run that was killed outright had no chance to do this.
  empty_engine
}

# Removes containers, networks and volumes, and build layers that are over a week old.
empty_engine() {
  timeout 30 docker ps --all --quiet | xargs -r timeout 60 docker rm --force
  timeout 30 docker network prune --force
  timeout 30 docker volume ls --quiet | xargs -r timeout 60 docker volume rm
  timeout 60 docker image prune --force --filter until=168h
} >/dev/null

stop_engine() {
  [[ -n ${ENGINE_PID:-} ]] && is_running "$ENGINE_PID" || return 0
  empty_engine
  kill "$ENGINE_PID"
  await_exit "$ENGINE_PID" 30
}
