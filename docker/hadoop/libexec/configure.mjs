// configure.mjs TEMPLATES FOLDER: copies Hadoop's settings, filling each @NAME@ in the XML files
// from the environment.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { argv, env } from 'node:process';

const [templates, folder] = argv.slice(2);

function fill(placeholder, name) {
  if (env[name] === undefined) throw new Error(`No value for ${placeholder}: set ${name}.`);
  return env[name].replaceAll('&', '&amp;').replaceAll('<', '&lt;');
}

mkdirSync(folder, { recursive: true });
for (const file of readdirSync(templates).filter((name) => !name.endsWith('.env'))) {
  const text = readFileSync(join(templates, file), 'utf8');
  writeFileSync(join(folder, file), text.replace(/@([A-Z_]+)@/g, fill));
}
