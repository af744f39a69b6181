<?xml version="1.0" encoding="UTF-8"?>
<configuration>
  <!-- One queue, which has the whole cluster. -->
  <property>
    <name>yarn.scheduler.capacity.root.queues</name>
    <value>default</value>
  </property>
  <property>
    <name>yarn.scheduler.capacity.root.default.capacity</name>
    <value>100</value>
  </property>

  <!-- Room for two application masters, since one lingers for 5 s after its job. -->
  <property>
    <name>yarn.scheduler.capacity.maximum-am-resource-percent</name>
    <value>@MASTERS_SHARE@</value>
  </property>

  <!-- One container a heartbeat, near its data or not: tasks spread over the workers. -->
  <property>
    <name>yarn.scheduler.capacity.node-locality-delay</name>
    <value>0</value>
  </property>
  <property>
    <name>yarn.scheduler.capacity.per-node-heartbeat.multiple-assignments-enabled</name>
    <value>false</value>
  </property>
</configuration>
