import { join } from 'node:path';
import { CLI, ROOT } from '../../support/sandbox';

/** The command, as a shell script says it. */
export const BLOOMSTREAM = `'${process.execPath}' '${CLI}'`;

/** Runs a shell script inside one of scripts/with-*.sh. */
export function within(box, wrapper, script) {
  box.write('inner.sh', script);
  return box.shell(`'${join(ROOT, 'scripts')}'/${wrapper} bash -eo pipefail inner.sh`, {
    seconds: 470,
    // A first run downloads what it needs, perhaps from behind a proxy.
    env: { NODE_EXTRA_CA_CERTS: process.env.NODE_EXTRA_CA_CERTS },
  });
}

/** Puts a script ahead of the real `hadoop` on PATH. It runs first, and sees the arguments. */
export function wrapHadoop(box, script) {
  box.write('bin/hadoop', `#!/bin/bash\n${script}\nexec "$HADOOP_HOME/bin/hadoop" "$@"\n`, 0o755);
  box.env.PATH = `${box.path('bin')}:${process.env.PATH}`;
}

export const sortedLines = (text) => text.split('\n').sort();
