#!/usr/bin/env bash
# build.sh [JAR]: compiles FileServer.java, for Java 8. Needs a JDK, and `hadoop` on PATH.
# The jar is committed, so that installing bloomstream needs only Node.
set -euo pipefail

here=$(dirname "${BASH_SOURCE[0]}")
classes=$(mktemp -d)
trap 'rm -rf "$classes"' EXIT

javac --release 8 -Xlint:-options -proc:none -cp "$(hadoop classpath)" -d "$classes" \
  "$here/FileServer.java"
jar --create --file "${1:-$here/bloomstream-files.jar}" --no-manifest -C "$classes" .
