// Preloaded into a command, it stops the Nth call that changes a file or a folder's entries:
// FAULT=kill:N ends the process there as `kill -9` does, and FAULT=full:N fails as a full disk does.
const fs = require('node:fs');

const [fault, nth] = (process.env.FAULT ?? '').split(':');
delete process.env.FAULT;
let calls = 0;

for (const name of fault
  ? ['renameSync', 'linkSync', 'copyFileSync', 'writeFileSync', 'mkdirSync']
  : []) {
  const real = fs[name];
  fs[name] = (...args) => {
    if (!args.some((path) => String(path).includes('-commit')) || ++calls < Number(nth))
      return real(...args);
    if (fault === 'kill') process.kill(process.pid, 'SIGKILL');
    throw Object.assign(new Error('no space'), { code: 'ENOSPC', syscall: name });
  };
}
