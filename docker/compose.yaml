# A Hadoop cluster of four containers. `down` keeps HDFS; `down --volumes` drops it.
x-node: &node
  build:
    context: ..
    dockerfile: docker/Dockerfile
    args:
      MAVEN_IMAGE: ${BLOOMSTREAM_MAVEN_IMAGE:-maven:3.9-eclipse-temurin-17}
      JRE_IMAGE: ${BLOOMSTREAM_JRE_IMAGE:-eclipse-temurin:17-jre-jammy}
      NODE_IMAGE: ${BLOOMSTREAM_NODE_IMAGE:-node:22-bookworm-slim}
  init: true
  stop_grace_period: 15s

x-worker: &worker
  <<: *node
  command: [cluster-node, worker]
  depends_on: [namenode]

services:
  # The NameNode, the ResourceManager and the job history server.
  namenode:
    <<: *node
    hostname: namenode
    command: [cluster-node, master]
    volumes: ['namenode:/data']
    ports:
      - '127.0.0.1:${BLOOMSTREAM_HDFS_PORT:-9870}:9870'
      - '127.0.0.1:${BLOOMSTREAM_YARN_PORT:-8088}:8088'
      - '127.0.0.1:${BLOOMSTREAM_HISTORY_PORT:-19888}:19888'
    healthcheck:
      test: [CMD, cluster-ready]
      interval: 3s
      timeout: 15s
      start_period: 180s

  # Each has a DataNode and a NodeManager.
  datanode1:
    <<: *worker
    hostname: datanode1
    volumes: ['datanode1:/data']
  datanode2:
    <<: *worker
    hostname: datanode2
    volumes: ['datanode2:/data']
  datanode3:
    <<: *worker
    hostname: datanode3
    volumes: ['datanode3:/data']

volumes:
  namenode:
  datanode1:
  datanode2:
  datanode3:
