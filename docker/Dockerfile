# Hadoop, a JRE and Node: one image for every node of the cluster. Build from the package's root.
ARG MAVEN_IMAGE=maven:3.9-eclipse-temurin-17
ARG JRE_IMAGE=eclipse-temurin:17-jre-jammy
ARG NODE_IMAGE=node:22-bookworm-slim

FROM ${MAVEN_IMAGE} AS hadoop
COPY docker/hadoop /recipe
RUN bash /recipe/install.sh /opt/hadoop && chmod -R a+rX /opt/hadoop

FROM ${NODE_IMAGE} AS node

FROM ${JRE_IMAGE}
ENV HADOOP_HOME=/opt/hadoop \
    HADOOP_CONF_DIR=/opt/hadoop/etc/hadoop \
    PATH=/opt/hadoop/bin:${PATH} \
    LANG=C.UTF-8 \
    LC_ALL=C.UTF-8
RUN useradd --uid 10001 --user-group --create-home --shell /bin/bash hadoop \
    && install --directory --owner hadoop --group hadoop /data
COPY --from=node /usr/local/bin/node /usr/local/bin/node
COPY --from=hadoop /opt/hadoop /opt/hadoop
RUN bash /opt/hadoop/libexec/archive-classes.sh

COPY hadoop-conf /opt/hadoop/etc/templates
COPY docker/cluster-node docker/cluster-ready /usr/local/bin/
RUN set -a && . /opt/hadoop/etc/templates/four-node.env \
    && node /opt/hadoop/libexec/configure.mjs /opt/hadoop/etc/templates "$HADOOP_CONF_DIR" \
    && chmod 755 /usr/local/bin/cluster-node /usr/local/bin/cluster-ready

USER hadoop
WORKDIR /home/hadoop
ENTRYPOINT []
CMD ["cluster-node"]
