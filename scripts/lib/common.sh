# shellcheck shell=bash
# shellcheck disable=SC2034 # The scripts that source this one read its variables.
# What the with-*.sh scripts share: messages, the cache, and a scratch folder.

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd -P)
CACHE=${BLOOMSTREAM_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/bloomstream}
[[ $CACHE == /* ]] || CACHE=$PWD/$CACHE

say() { printf '%s: %s\n' "${0##*/}" "$*" >&2; }

die() {
  say "$@"
  exit 1
}

usage() {
  echo "Usage: ${0##*/} $1" >&2
  exit 2
}

# need COMMAND WHAT_TO_INSTALL
need() { command -v "$1" >/dev/null || die "$1 is not on PATH. Install $2."; }

# retry PROGRAM ARG...: tries a download three times. It takes a program rather than a function,
# inside which bash would suspend `set -e`.
retry() {
  local pause
  for pause in 2 10; do
    "$@" && return
    say "${1##*/} failed; trying again in $pause s"
    sleep "$pause"
  done
  "$@"
}

# Sets SCRATCH to a new folder. Hadoop and socket addresses both need a short, plain path.
make_scratch() {
  local parent=${TMPDIR:-/tmp}
  [[ $parent =~ ^/[A-Za-z0-9_./-]{0,40}$ ]] || parent=/tmp
  SCRATCH=$(mktemp -d "${parent%/}/bloomstream-env.XXXXXX")
}

# Sets JAVA_HOME, if it is not set, to that of the java on PATH.
find_java() {
  if [[ -z ${JAVA_HOME:-} ]]; then
    need java 'a JDK, version 17'
    JAVA_HOME=$(java -XshowSettings:properties -version 2>&1 | sed -n 's/^ *java\.home = //p')
  fi
  [[ -x $JAVA_HOME/bin/java ]] || die "JAVA_HOME is $JAVA_HOME, which has no bin/java."
  export JAVA_HOME
}

# Prints a short name for whatever is on stdin.
fingerprint() { cksum | cut -d ' ' -f 1; }

# cached NAME FILL: sets CACHED to the cache's folder NAME, calling FILL FOLDER if there is none.
# NAME is a link, made last, so a run never sees a folder that is half filled.
cached() {
  local link=$CACHE/$1
  if [[ ! -d $link ]]; then
    mkdir -p "$CACHE"
    UNFINISHED=$(mktemp -d "$link.XXXXXX")
    "$2" "$UNFINISHED"
    [[ -d $link ]] || ln -sfn "$UNFINISHED" "$link"
    [[ $link -ef $UNFINISHED ]] || rm -rf "$UNFINISHED"
    UNFINISHED=
  fi
  CACHED=$(cd "$link" && pwd -P)
}

# export_free_ports NAME...: gives each variable a different free port.
export_free_ports() {
  local ports port
  ports=$(node "$ROOT/scripts/lib/free-ports.mjs" $#)
  for port in $ports; do
    export "$1=$port"
    shift
  done
}
