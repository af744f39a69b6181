# shellcheck shell=bash
# Stand-ins for the Dockerfile's three base images, for an engine that can pull none: a minimal
# Debian with this machine's Java, Maven or Node. Needs common.sh, processes.sh, hadoop-install.sh.

# Exports the variables from which docker/compose.yaml takes its build arguments.
provide_stand_ins() {
  local tag
  find_java
  tag=$({
    cat "${BASH_SOURCE[0]}" "$ROOT/docker/hadoop/pom.xml" "$JAVA_HOME/release"
    node --version
  } | fingerprint)
  export BLOOMSTREAM_MAVEN_IMAGE=bloomstream-stand-in/maven:$tag
  export BLOOMSTREAM_JRE_IMAGE=bloomstream-stand-in/jre:$tag
  export BLOOMSTREAM_NODE_IMAGE=bloomstream-stand-in/node:$tag
  docker image inspect "$BLOOMSTREAM_MAVEN_IMAGE" "$BLOOMSTREAM_JRE_IMAGE" \
    "$BLOOMSTREAM_NODE_IMAGE" &>/dev/null || make_stand_ins
}

make_stand_ins() {
  need mvn Maven
  say 'making stand-ins for the base images (once, about two minutes)'
  mkdir -p "$SCRATCH"/{maven/{opt,root/.m2,usr/local/bin},jre/opt,node/usr/local/bin}
  step downloads 900 download_debian_and_jars
  step maven-image 300 make_maven_image
  step jre-image 300 make_jre_image
  step node-image 300 make_node_image
  rm -rf "$SCRATCH"/{debian,maven,jre,node,hadoop}
}

download_debian_and_jars() {
  local suite mirror
  suite=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
  mirror=$(apt-get update --print-uris | sed -n "s|^'\(.*\)/dists/$suite/InRelease'.*|\1|p;T;q")
  # debootstrap mounts /proc in its target. In a namespace, that cannot outlast it.
  retry unshare --mount debootstrap --variant=minbase --include=procps "$suite" \
    "$SCRATCH/debian" "$mirror" &
  retry "$ROOT/docker/hadoop/install.sh" "$SCRATCH/hadoop" -Dmaven.repo.local="$MAVEN_REPOSITORY"
  wait $!
  rm -f "$SCRATCH"/debian/var/cache/apt/archives/*.deb
}

# copy_tree FROM TO: follows links, since Debian keeps parts of Java and Maven elsewhere.
copy_tree() {
  mkdir -p "$2"
  tar -C "$1" --create --dereference --ignore-failed-read --exclude={jmods,src.zip,docs,man} . |
    tar -C "$2" --extract
}

# import_image NAME FOLDER: FOLDER, with Debian added.
import_image() {
  cp --archive --link "$SCRATCH/debian/." "$2"
  tar --create -C "$2" . |
    docker import --change 'ENV JAVA_HOME=/opt/java' \
      --change 'ENV PATH=/opt/java/bin:/usr/local/bin:/usr/sbin:/usr/bin' - "$1"
}

# The build has no network, so this image holds all that Maven would download.
make_maven_image() {
  local files=$SCRATCH/maven maven
  maven=$(mvn --batch-mode --version | sed -n 's/^Maven home: //p')
  copy_tree "$JAVA_HOME" "$files/opt/java"
  copy_tree "$maven" "$files/opt/maven"
  ln -s /opt/maven/bin/mvn "$files/usr/local/bin/mvn"
  copy_tree "$MAVEN_REPOSITORY" "$files/root/.m2/repository"
  find "$files/root/.m2" -name _remote.repositories -delete
  echo '<settings><offline>true</offline></settings>' |
    tee "$files/root/.m2/settings.xml" >"$files/opt/maven/conf/settings.xml"
  import_image "$BLOOMSTREAM_MAVEN_IMAGE" "$files"
}

make_jre_image() {
  copy_tree "$JAVA_HOME" "$SCRATCH/jre/opt/java"
  find "$SCRATCH/jre/opt/java/bin" -type f ! -name java -delete
  import_image "$BLOOMSTREAM_JRE_IMAGE" "$SCRATCH/jre"
}

# The Dockerfile takes one file from this image, and runs nothing in it.
make_node_image() {
  cp "$(node --print process.execPath)" "$SCRATCH/node/usr/local/bin/node"
  tar --create -C "$SCRATCH/node" . | docker import - "$BLOOMSTREAM_NODE_IMAGE"
}
