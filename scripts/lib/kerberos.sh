# shellcheck shell=bash
# Secures the one-node cluster with MIT's KDC on loopback. Needs common.sh, processes.sh and hadoop-install.sh.

REALM=BLOOMSTREAM.TEST
SERVICE=hadoop/localhost@$REALM

start_kdc() {
  local port name
  PATH=$PATH:/usr/sbin
  for name in krb5kdc kadmin.local kinit; do need $name 'krb5-kdc, krb5-admin-server and krb5-user'; done
  port=$(node "$ROOT/scripts/lib/free-ports.mjs" 1)
  export KRB5_CONFIG=$SCRATCH/krb5.conf KRB5_KDC_PROFILE=$SCRATCH/krb5.conf KRB5CCNAME=$SCRATCH/ticket
  cat >"$KRB5_CONFIG" <<CONF
[libdefaults]
  default_realm = $REALM
  dns_lookup_kdc = false
  udp_preference_limit = 1
[realms]
  $REALM = {
    kdc = 127.0.0.1:$port
    kdc_listen = 127.0.0.1:$port
    kdc_tcp_listen = 127.0.0.1:$port
    database_name = $SCRATCH/principals
    key_stash_file = $SCRATCH/stash
  }
CONF
  step realm 60 kdb5_util create -s -P "$RANDOM$RANDOM"
  for name in "$SERVICE" HTTP/localhost analyst; do
    step principal 60 kadmin.local addprinc -randkey "$name"
    step keytab 60 kadmin.local ktadd -k "$SCRATCH/keytab" "$name"
  done
  start kdc krb5kdc -n
  await 'The KDC' 60 kinit -k -t "$SCRATCH/keytab" "$SERVICE"
}

# The ticket is that of HDFS's superuser until start_second_hdfs has run.
secure_cluster() {
  local service logins=() agent=-javaagent:$SCRATCH/no-owner-checks.jar
  start_kdc
  step owner-agent 120 build_agent "$HADOOP_HOME" NoOwnerChecks "${agent#*:}"
  export HADOOP_OPTS="-Djava.security.krb5.conf=$KRB5_CONFIG $agent"
  for service in dfs.namenode dfs.datanode; do
    logins+=("$service.kerberos.principal=$SERVICE" "$service.keytab.file=$SCRATCH/keytab")
  done
  for service in yarn.resourcemanager yarn.nodemanager mapreduce.jobhistory; do
    logins+=("$service.principal=$SERVICE" "$service.keytab=$SCRATCH/keytab")
  done
  add_settings "$HADOOP_CONF_DIR/core-site.xml" hadoop.security.authentication=kerberos
  for service in hdfs yarn mapred; do add_settings "$HADOOP_CONF_DIR/$service-site.xml" "${logins[@]}"; done
  add_settings "$HADOOP_CONF_DIR/hdfs-site.xml" dfs.block.access.token.enable=true \
    ignore.secure.ports.for.testing=true dfs.data.transfer.protection=authentication \
    "dfs.web.authentication.kerberos.principal=HTTP/localhost@$REALM" \
    "dfs.web.authentication.kerberos.keytab=$SCRATCH/keytab"
  # As on many a site, the containers' own options are where Java learns of the realm.
  add_settings "$HADOOP_CONF_DIR/mapred-site.xml" "mapred.child.java.opts=-Xmx512m $HADOOP_OPTS" \
    "yarn.app.mapreduce.am.command-opts=-Xmx512m $HADOOP_OPTS"
}

start_second_hdfs() {
  local ports first=$HADOOP_CONF_DIR second=$SCRATCH/second-conf system
  read -r -d '' -a ports < <(node "$ROOT/scripts/lib/free-ports.mjs" 2) || true
  export SECOND_HDFS=hdfs://127.0.0.1:${ports[0]}
  cp -R "$first" "$second"
  add_settings "$second/core-site.xml" "fs.defaultFS=$SECOND_HDFS" "hadoop.tmp.dir=$SCRATCH/second-data"
  add_settings "$second/hdfs-site.xml" "dfs.namenode.http-address=127.0.0.1:${ports[1]}"
  local -x HADOOP_CONF_DIR=$second HADOOP_OPTS="$HADOOP_OPTS -Djava.io.tmpdir=$SCRATCH"
  step second-format 120 hdfs namenode -format -nonInteractive
  start second-namenode hdfs namenode
  start second-datanode hdfs datanode
  await 'The second HDFS' 120 hdfs dfs -put -f "$KRB5_CONFIG" /probe
  for system in "$first" "$second"; do
    HADOOP_CONF_DIR=$system step folders 60 hdfs dfs -mkdir -p /tmp
    HADOOP_CONF_DIR=$system step folders 60 hdfs dfs -chmod -R 777 /tmp
  done
  kinit -k -t "$SCRATCH/keytab" analyst
}
