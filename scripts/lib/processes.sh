# shellcheck shell=bash
# Starts daemons, waits for them, runs the caller's command, and leaves nothing behind.
# Needs common.sh.

DAEMON_PIDS=()
DAEMON_NAMES=()
FOREGROUND=
TEARDOWN=true

# Makes the scratch folder. On any exit, TEARDOWN runs and then all is stopped.
begin() {
  make_scratch
  trap finish EXIT
  trap 'interrupt HUP 129' HUP
  trap 'interrupt INT 130' INT
  trap 'interrupt TERM 143' TERM
}

finish() {
  local status=$? pid
  set +e
  trap '' HUP INT TERM PIPE
  [[ -z $FOREGROUND ]] || kill_tree "$FOREGROUND"
  "$TEARDOWN"
  for pid in ${DAEMON_PIDS[@]+"${DAEMON_PIDS[@]}"}; do kill_tree "$pid"; done
  rm -rf "$SCRATCH" ${UNFINISHED:+"$UNFINISHED"}
  exit "$status"
}

# interrupt SIGNAL STATUS: lets the caller's command clean up while the daemons still answer.
interrupt() {
  trap '' HUP INT TERM
  if [[ -n $FOREGROUND ]]; then
    # A terminal has already sent its Ctrl-C to the command.
    [[ $1 == INT && -t 0 ]] || kill -s "$1" "$FOREGROUND" 2>/dev/null || true
    if await_exit "$FOREGROUND" 30; then FOREGROUND=; fi
  fi
  exit "$2"
}

is_running() { kill -0 "$1" 2>/dev/null; }

# await_exit PID SECONDS
await_exit() {
  local deadline=$((SECONDS + $2))
  while is_running "$1"; do
    ((SECONDS < deadline)) || return 1
    sleep 0.1
  done
}

# Kills a process and its descendants, such as YARN's containers, which have sessions of their own.
# Each is frozen first, so that it cannot start another.
kill_tree() {
  local child
  kill -STOP "$1" 2>/dev/null || return 0
  for child in $(pgrep -P "$1"); do kill_tree "$child"; done
  { kill -KILL "$1" && wait "$1"; } 2>/dev/null || true
}

# start NAME COMMAND...: starts a daemon in its own process group, out of Ctrl-C's reach.
start() {
  set -m
  "${@:2}" </dev/null >"$SCRATCH/$1.log" 2>&1 &
  set +m
  disown $!
  DAEMON_PIDS+=($!)
  DAEMON_NAMES+=("$1")
}

show_log() {
  say "the end of the log of $1:"
  tail -n 20 "$SCRATCH/$1.log" >&2
}

# step NAME SECONDS COMMAND...: runs a command to its end, silently unless it fails.
step() {
  "${@:3}" </dev/null >"$SCRATCH/$1.log" 2>&1 &
  local pid=$! problem=
  DAEMON_PIDS+=("$pid")
  if ! await_exit "$pid" "$2"; then
    problem="took more than $2 s"
  else
    unset "DAEMON_PIDS[$((${#DAEMON_PIDS[@]} - 1))]"
    wait "$pid" || problem=failed
  fi
  [[ -n $problem ]] || return 0
  show_log "$1"
  die "$1 $problem."
}

# await WHAT SECONDS CHECK...: waits until CHECK succeeds. Fails at once if a daemon has died.
await() {
  local deadline=$((SECONDS + $2)) answer i
  until answer=$("${@:3}" </dev/null 2>&1); do
    for i in "${!DAEMON_PIDS[@]}"; do
      is_running "${DAEMON_PIDS[i]}" && continue
      show_log "${DAEMON_NAMES[i]}"
      die "${DAEMON_NAMES[i]} stopped while starting."
    done
    if ((SECONDS >= deadline)); then
      for i in "${DAEMON_NAMES[@]}"; do show_log "$i"; done
      die "$1 was not ready after $2 s${answer:+: $answer}"
    fi
    sleep 0.5
  done
}

# Runs the caller's command and exits with its status. The command is a background job, so that
# signals are handled meanwhile, but has the stdin and the signal handling of a foreground one.
run_and_exit() {
  local status=0
  (
    trap - INT QUIT
    exec "$@"
  ) <&0 &
  FOREGROUND=$!
  wait "$FOREGROUND" || status=$?
  FOREGROUND=
  exit "$status"
}
