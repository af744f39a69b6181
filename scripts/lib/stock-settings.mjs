// stock-settings.mjs FOLDER: strips a filled-in hadoop-conf/ down to Hadoop's own defaults. What
// stays says where things are, or is something without which no job runs.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { argv, env } from 'node:process';

const KEPT = [
  /(address|host|hostname|port|dirs?|url|defaultFS|classpath)$/,
  /(framework\.name|aux-services|env-whitelist|root\.queues|default\.capacity|per-disk-percentage)$/,
  // By default the memory checks are left to cgroups, and so are not made where there are none.
  /memory\.enforced$/,
];
const MASTER_OPTIONS = 'yarn.app.mapreduce.am.admin-command-opts';

function stock(property, name) {
  if (name === MASTER_OPTIONS)
    return property.replace(/<value>.*</, `<value>${env.MASTER_JAVA_OPTS}<`);
  return KEPT.some((pattern) => pattern.test(name)) ? property : '';
}

for (const name of readdirSync(argv[2]).filter((each) => each.endsWith('.xml'))) {
  const path = join(argv[2], name);
  const text = readFileSync(path, 'utf8').replace(/<!--.*?-->/gs, '');
  writeFileSync(path, text.replace(/<property>\s*<name>(.*?)<\/name>.*?<\/property>/gs, stock));
}
