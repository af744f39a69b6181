<?xml version="1.0" encoding="UTF-8"?>
<configuration>
  <!-- Addresses. -->
  <property>
    <name>mapreduce.framework.name</name>
    <value>yarn</value>
  </property>
  <property>
    <name>mapreduce.jobhistory.bind-host</name>
    <value>@BIND_HOST@</value>
  </property>
  <property>
    <name>mapreduce.jobhistory.address</name>
    <value>@MASTER_HOST@:@HISTORY_PORT@</value>
  </property>
  <property>
    <name>mapreduce.jobhistory.admin.address</name>
    <value>@MASTER_HOST@:@HISTORY_ADMIN_PORT@</value>
  </property>
  <property>
    <name>mapreduce.jobhistory.webapp.address</name>
    <value>@MASTER_HOST@:@HISTORY_WEB_PORT@</value>
  </property>
  <property>
    <name>mapreduce.shuffle.port</name>
    <value>@SHUFFLE_PORT@</value>
  </property>

  <!-- Every container's JVM: start from the class archive, and reserve little address space.
       The quotes are escaped because YARN puts the whole command inside quotes of its own. -->
  <property>
    <name>mapreduce.application.classpath</name>
    <value>$HADOOP_HOME/share/hadoop/classpath.jar</value>
  </property>
  <property>
    <name>cluster.container.java.opts</name>
    <value>-cp \"$HADOOP_HOME/share/hadoop/classpath.jar:$CLASSPATH\" -XX:SharedArchiveFile=\"$HADOOP_HOME/lib/classes.jsa\" -XX:+UseSerialGC -XX:CompressedClassSpaceSize=64m -XX:ReservedCodeCacheSize=96m -Djava.net.preferIPv4Stack=true</value>
  </property>

  <!-- Tasks keep the full JIT. Their heap leaves most of the container to the piped process. -->
  <property>
    <name>mapreduce.admin.map.child.java.opts</name>
    <value>${cluster.container.java.opts}</value>
  </property>
  <property>
    <name>mapreduce.admin.reduce.child.java.opts</name>
    <value>${cluster.container.java.opts}</value>
  </property>
  <property>
    <name>mapreduce.job.heap.memory-mb.ratio</name>
    <value>0.4</value>
  </property>

  <!-- Uber mode runs tasks in the application master, if they ask for no more than it has. -->
  <property>
    <name>yarn.app.mapreduce.am.resource.mb</name>
    <value>1536</value>
  </property>
  <property>
    <name>yarn.app.mapreduce.am.admin-command-opts</name>
    <value>${cluster.container.java.opts} @MASTER_JAVA_OPTS@</value>
  </property>
  <property>
    <name>yarn.app.mapreduce.am.command-opts</name>
    <value>-Xmx512m -XX:TieredStopAtLevel=1</value>
  </property>

  <!-- Short waits, for short jobs. -->
  <property>
    <name>yarn.app.mapreduce.am.scheduler.heartbeat.interval-ms</name>
    <value>100</value>
  </property>
  <property>
    <name>mapreduce.client.completion.pollinterval</name>
    <value>200</value>
  </property>
  <property>
    <name>mapreduce.client.progressmonitor.pollinterval</name>
    <value>200</value>
  </property>
  <property>
    <name>mapreduce.client.submit.file.replication</name>
    <value>@REPLICATION@</value>
  </property>

  <!-- Outlive a dead worker, whether it held the application master or a map's output. -->
  <property>
    <name>mapreduce.am.max-attempts</name>
    <value>3</value>
  </property>
  <property>
    <name>mapreduce.reduce.shuffle.connect.timeout</name>
    <value>5000</value>
  </property>
  <property>
    <name>mapreduce.reduce.shuffle.read.timeout</name>
    <value>20000</value>
  </property>
</configuration>
