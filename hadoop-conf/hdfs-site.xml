<?xml version="1.0" encoding="UTF-8"?>
<configuration>
  <!-- Addresses. -->
  <property>
    <name>dfs.namenode.rpc-bind-host</name>
    <value>@BIND_HOST@</value>
  </property>
  <property>
    <name>dfs.namenode.http-address</name>
    <value>@MASTER_HOST@:@NAMENODE_WEB_PORT@</value>
  </property>
  <property>
    <name>dfs.namenode.http-bind-host</name>
    <value>@BIND_HOST@</value>
  </property>
  <property>
    <name>dfs.datanode.address</name>
    <value>@BIND_HOST@:@DATANODE_PORT@</value>
  </property>
  <property>
    <name>dfs.datanode.ipc.address</name>
    <value>@BIND_HOST@:@DATANODE_IPC_PORT@</value>
  </property>
  <property>
    <name>dfs.datanode.http.address</name>
    <value>@BIND_HOST@:@DATANODE_WEB_PORT@</value>
  </property>
  <property>
    <name>dfs.namenode.datanode.registration.ip-hostname-check</name>
    <value>false</value>
  </property>

  <!-- Blocks may be small, so that a small file can span several. -->
  <property>
    <name>dfs.replication</name>
    <value>@REPLICATION@</value>
  </property>
  <property>
    <name>dfs.namenode.fs-limits.min-block-size</name>
    <value>65536</value>
  </property>

  <!-- Leave safe mode as soon as the blocks are reported, and close files promptly. -->
  <property>
    <name>dfs.namenode.safemode.extension</name>
    <value>0</value>
  </property>
  <property>
    <name>dfs.client.block.write.locateFollowingBlock.initial.delay.ms</name>
    <value>20</value>
  </property>
  <property>
    <name>dfs.client.block.write.locateFollowingBlock.retries</name>
    <value>10</value>
  </property>

  <!-- A silent DataNode is avoided after 6 s and dead after 20 s (2 rechecks + 10 heartbeats). -->
  <property>
    <name>dfs.heartbeat.interval</name>
    <value>1s</value>
  </property>
  <property>
    <name>dfs.namenode.heartbeat.recheck-interval</name>
    <value>5000</value>
  </property>
  <property>
    <name>dfs.namenode.stale.datanode.interval</name>
    <value>6000</value>
  </property>
  <property>
    <name>dfs.namenode.avoid.read.stale.datanode</name>
    <value>true</value>
  </property>
  <property>
    <name>dfs.namenode.avoid.write.stale.datanode</name>
    <value>true</value>
  </property>
  <property>
    <name>dfs.client.socket-timeout</name>
    <value>10000</value>
  </property>
  <property>
    <name>dfs.datanode.socket.write.timeout</name>
    <value>60000</value>
  </property>

  <!-- With three DataNodes there may be no spare one: a write goes on with those it has left. -->
  <property>
    <name>dfs.client.block.write.replace-datanode-on-failure.best-effort</name>
    <value>true</value>
  </property>
</configuration>
