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
  step loopback-agent 120 build_loopback_agent "$1"
}

build_loopback_agent() {
  local classes=$SCRATCH/agent manifest=$SCRATCH/agent.txt
  "$JAVA_HOME/bin/javac" -proc:none -cp "$1/share/hadoop/classpath.jar" -d "$classes" \
    "$ROOT/scripts/lib/LoopbackOnly.java"
  printf '%s\n' 'Premain-Class: LoopbackOnly' 'Can-Retransform-Classes: true' >"$manifest"
  "$JAVA_HOME/bin/jar" --create --file "$1/lib/loopback-only.jar" --manifest "$manifest" \
    -C "$classes" .
}
