<?xml version="1.0" encoding="UTF-8"?>
<configuration>
  <!-- Addresses. -->
  <property>
    <name>yarn.resourcemanager.hostname</name>
    <value>@MASTER_HOST@</value>
  </property>
  <property>
    <name>yarn.resourcemanager.bind-host</name>
    <value>@BIND_HOST@</value>
  </property>
  <property>
    <name>yarn.resourcemanager.address</name>
    <value>@MASTER_HOST@:@RESOURCEMANAGER_PORT@</value>
  </property>
  <property>
    <name>yarn.resourcemanager.scheduler.address</name>
    <value>@MASTER_HOST@:@SCHEDULER_PORT@</value>
  </property>
  <property>
    <name>yarn.resourcemanager.resource-tracker.address</name>
    <value>@MASTER_HOST@:@TRACKER_PORT@</value>
  </property>
  <property>
    <name>yarn.resourcemanager.admin.address</name>
    <value>@MASTER_HOST@:@RESOURCEMANAGER_ADMIN_PORT@</value>
  </property>
  <property>
    <name>yarn.resourcemanager.webapp.address</name>
    <value>@MASTER_HOST@:@RESOURCEMANAGER_WEB_PORT@</value>
  </property>
  <property>
    <name>yarn.nodemanager.hostname</name>
    <value>@BIND_HOST@</value>
  </property>
  <property>
    <name>yarn.nodemanager.address</name>
    <value>@BIND_HOST@:@NODEMANAGER_PORT@</value>
  </property>
  <property>
    <name>yarn.nodemanager.localizer.address</name>
    <value>@BIND_HOST@:@LOCALIZER_PORT@</value>
  </property>
  <property>
    <name>yarn.nodemanager.webapp.address</name>
    <value>@BIND_HOST@:@NODEMANAGER_WEB_PORT@</value>
  </property>

  <!-- The one folder that does not follow hadoop.tmp.dir. -->
  <property>
    <name>yarn.node-attribute.fs-store.root-dir</name>
    <value>file://@DATA_DIR@/node-attributes</value>
  </property>

  <!-- What a container gets. PATH is how tasks find Node. -->
  <property>
    <name>yarn.nodemanager.aux-services</name>
    <value>mapreduce_shuffle</value>
  </property>
  <property>
    <name>yarn.nodemanager.env-whitelist</name>
    <value>JAVA_HOME,HADOOP_HOME,HADOOP_CONF_DIR,PATH,LANG,TZ</value>
  </property>
  <property>
    <name>yarn.nodemanager.admin-env</name>
    <value>MALLOC_ARENA_MAX=2</value>
  </property>
  <property>
    <name>yarn.application.classpath</name>
    <value>$HADOOP_CONF_DIR,$HADOOP_HOME/share/hadoop/classpath.jar</value>
  </property>

  <!-- Memory, with both of YARN's limits enforced on each container's whole process tree. -->
  <property>
    <name>yarn.nodemanager.resource.memory-mb</name>
    <value>@WORKER_MEMORY_MB@</value>
  </property>
  <property>
    <name>yarn.scheduler.minimum-allocation-mb</name>
    <value>128</value>
  </property>
  <property>
    <name>yarn.scheduler.maximum-allocation-mb</name>
    <value>@WORKER_MEMORY_MB@</value>
  </property>
  <property>
    <name>yarn.nodemanager.resource.memory.enforced</name>
    <value>false</value>
    <description>If true, YARN leaves the limits to cgroups, even where it uses none.</description>
  </property>
  <property>
    <name>yarn.nodemanager.pmem-check-enabled</name>
    <value>true</value>
  </property>
  <property>
    <name>yarn.nodemanager.vmem-check-enabled</name>
    <value>true</value>
  </property>
  <property>
    <name>yarn.nodemanager.vmem-pmem-ratio</name>
    <value>2.1</value>
  </property>
  <property>
    <name>yarn.nodemanager.container-monitor.interval-ms</name>
    <value>1000</value>
  </property>

  <!-- A laptop's disk is often more than 90% full, which would take the worker out of service. -->
  <property>
    <name>yarn.nodemanager.disk-health-checker.max-disk-utilization-per-disk-percentage</name>
    <value>99.5</value>
  </property>

  <!-- Logs move to HDFS when an application ends, where "yarn logs" finds them. -->
  <property>
    <name>yarn.log-aggregation-enable</name>
    <value>true</value>
  </property>
  <property>
    <name>yarn.nodemanager.log-dirs</name>
    <value>@DATA_DIR@/userlogs</value>
  </property>
  <property>
    <name>yarn.log.server.url</name>
    <value>http://@MASTER_HOST@:@HISTORY_WEB_PORT@/jobhistory/logs</value>
  </property>

  <!-- Short waits, for short jobs. -->
  <property>
    <name>yarn.resourcemanager.nodemanagers.heartbeat-interval-ms</name>
    <value>100</value>
  </property>
  <property>
    <name>yarn.resourcemanager.connect.retry-interval.ms</name>
    <value>1000</value>
  </property>
  <property>
    <name>yarn.client.application-client-protocol.poll-interval-ms</name>
    <value>50</value>
  </property>

  <!-- A silent NodeManager is lost after 15 to 20 s, and its work starts again elsewhere. -->
  <property>
    <name>yarn.nm.liveness-monitor.expiry-interval-ms</name>
    <value>15000</value>
  </property>
  <property>
    <name>yarn.client.nodemanager-connect.max-wait-ms</name>
    <value>3000</value>
  </property>
  <property>
    <name>yarn.client.nodemanager-connect.retry-interval-ms</name>
    <value>1000</value>
  </property>
  <property>
    <name>yarn.resourcemanager.am.max-attempts</name>
    <value>3</value>
  </property>
</configuration>
