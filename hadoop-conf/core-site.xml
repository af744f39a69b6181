<?xml version="1.0" encoding="UTF-8"?>
<configuration>
  <!-- Where things are. -->
  <property>
    <name>fs.defaultFS</name>
    <value>hdfs://@MASTER_HOST@:@NAMENODE_PORT@</value>
  </property>
  <property>
    <name>hadoop.tmp.dir</name>
    <value>@DATA_DIR@</value>
  </property>

  <!-- Give up on a dead machine in seconds. The stock settings take a quarter of an hour. -->
  <property>
    <name>ipc.client.connect.timeout</name>
    <value>3000</value>
  </property>
  <property>
    <name>ipc.client.connect.max.retries</name>
    <value>2</value>
  </property>
  <property>
    <name>ipc.client.connect.max.retries.on.timeouts</name>
    <value>1</value>
  </property>
  <property>
    <name>ipc.client.connect.retry.interval</name>
    <value>500</value>
  </property>
</configuration>
