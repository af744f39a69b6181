# shellcheck shell=bash
# Keeps a Hadoop installation in the cache. Needs common.sh and processes.sh.

MAVEN_REPOSITORY=$CACHE/maven

# Sets HADOOP_HOME. A change to the recipe or to Java makes a new installation.
provide_hadoop() {
  local key
  find_java
  key=$(cat "$ROOT"/docker/hadoop/{pom.xml,install.sh,bin/*,libexec/*} \
    "$ROOT/scripts/lib/LoopbackOnly.java" "$JAVA_HOME/release" | fingerprint)
  cached "hadoop-$key" install_hadoop
  export HADOOP_HOME=$CACHED
}

install_hadoop() {
  need mvn Maven
  [[ -x $JAVA_HOME/bin/javac ]] || die "$JAVA_HOME has no javac. Install a JDK, version 17."
  say "installing Hadoop in $CACHE (once, about a minute)"
  PATH=$JAVA_HOME/bin:$PATH step install 900 retry \
    "$ROOT/docker/hadoop/install.sh" "$1" -Dmaven.repo.local="$MAVEN_REPOSITORY"
  step class-archive 300 "$1/libexec/archive-classes.sh"
  step loopback-agent 120 build_agent "$1" LoopbackOnly "$1/lib/loopback-only.jar"
}

# build_agent HADOOP_HOME CLASS JAR
build_agent() {
  local classes=$SCRATCH/$2 manifest=$SCRATCH/$2.txt
  "$JAVA_HOME/bin/javac" -proc:none -cp "$1/share/hadoop/classpath.jar" -d "$classes" \
    "$ROOT/scripts/lib/$2.java"
  printf '%s\n' "Premain-Class: $2" 'Can-Retransform-Classes: true' >"$manifest"
  "$JAVA_HOME/bin/jar" --create --file "$3" --manifest "$manifest" -C "$classes" .
}

# add_settings FILE NAME=VALUE...: they come last in that file of Hadoop's, and so win.
add_settings() {
  local setting site
  site=$(grep -v '</configuration>' "$1")
  for setting in "${@:2}"; do
    site+=$'\n'"<property><name>${setting%%=*}</name><value>${setting#*=}</value></property>"
  done
  printf '%s\n</configuration>\n' "$site" >"$1"
}
