/** Job scripts with tasks of their own, for making tasks misbehave. */

/** Files for `bloomstream job job.sh`: the script's steps, and Node programs by name. */
export function jobFiles(steps, programs = {}) {
  return { 'job.sh': `. "$BLOOMSTREAM_LIB"\n${steps}\n`, ...programs };
}

export const READ_LINES = `const lines = require('fs').readFileSync(0, 'utf8').split('\\n').slice(0, -1);`;

export const CRASHING = jobFiles('step result from input map ./crash.js', {
  'crash.js': `${READ_LINES} console.error('the flux is out of tune'); process.exit(3);`,
});

/** A job whose result is each reducer's input: the reducer, the line's place, the line as JSON. */
export function showingShuffle(sortFields) {
  return jobFiles(`step result from input map ./echo.js sort ${sortFields} reduce ./numbered.js`, {
    'echo.js': `${READ_LINES} for (const line of lines) console.log(line);`,
    'numbered.js': `${READ_LINES} const reducer = process.env.mapreduce_task_partition;
      lines.forEach((line, i) => console.log([reducer, i, JSON.stringify(line)].join('\\t')));`,
  });
}

/** A mapper that makes the sandbox's file `waiting`, and copies its input once the file `hold` is gone. */
export function holding(box) {
  return `const fs = require('fs');
    fs.writeFileSync(${JSON.stringify(box.path('waiting'))}, '');
    const wait = (left) => left && fs.existsSync(${JSON.stringify(box.path('hold'))})
      ? setTimeout(wait, 100, left - 1) : process.stdin.pipe(process.stdout);
    wait(3000);`;
}
