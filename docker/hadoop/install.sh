#!/usr/bin/env bash
# install.sh FOLDER [MAVEN_OPTION...]: lays out a Hadoop installation from Maven's artifacts.
# Needs Maven and a JDK.
set -euo pipefail

here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
mkdir -p "$1"/{lib,share/hadoop/{common/lib,hdfs,tools/lib}}
cp -R "$here/bin" "$here/libexec" "$1"
chmod +x "$1"/bin/*
cd "$1/share/hadoop"

mvn --batch-mode --quiet --file "$here/pom.xml" dependency:copy-dependencies \
  -DincludeScope=runtime -DoutputDirectory="$PWD/common/lib" "${@:2}"
mv common/lib/hadoop-streaming-*.jar tools/lib

# Only the web pages are wanted: the same jar holds test settings that would shadow the real ones.
(cd hdfs && jar --extract --file ../common/lib/hadoop-hdfs-*-tests.jar webapps)
rm common/lib/hadoop-hdfs-*-tests.jar

# One jar that names all the others, in the fixed order that a class archive needs.
{
  echo 'Class-Path: '
  printf '  %s\n' common/lib/*.jar
} >manifest.txt
jar --create --file classpath.jar --manifest manifest.txt
rm manifest.txt

# The classes that archive-classes.sh will load: those of the libraries that every job uses.
for library in common/lib/{hadoop,commons-{cli,configuration2,lang3},guice,jackson-{core,databind}}-*.jar \
  common/lib/{jersey,jetty-{http,io,security,server,servlet,util,webapp,xml},jaxb-impl}-*.jar \
  common/lib/{reload4j,slf4j,stax2,woodstox}-*.jar; do
  jar --list --file "$library"
done | sed -n '/^META-INF/d; s/\.class$//p' >../../lib/classes.txt
