// Runs test suites, and lists the lines of src/ that neither a test nor any process that it starts has run.
// The kernel is AssemblyScript, and is not measured.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { mergeScriptCovs } from '@bcoe/v8-coverage';
import { eachMapping, TraceMap } from '@jridgewell/trace-mapping';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const FOLDER = resolve('build/coverage');
const suites = process.argv.length > 2 ? process.argv.slice(2) : ['local'];
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

/** For each source file, its lines of code, and whether each has run. */
const files = new Map();

function runSuite(suite) {
  const args = ['run', suite === 'local' ? 'test' : `test:${suite}`, '--', '--coverage'];
  args.push(
    '--coverageProvider=v8',
    '--coverageReporters=json',
    `--coverageDirectory=${FOLDER}/${suite}`,
  );
  const env = { ...process.env, NODE_V8_COVERAGE: `${FOLDER}/processes` };
  return spawnSync('npm', args, { stdio: ['ignore', 2, 2], env }).status === 0;
}

/** What all processes ran of each bundle. */
function mergedBundles() {
  const bundles = new Map();
  for (const name of readdirSync(`${FOLDER}/processes`)) {
    const text = readFileSync(`${FOLDER}/processes/${name}`, 'utf8');
    // A process that was killed may have left half a file.
    for (const script of text.trimEnd().endsWith('}') ? JSON.parse(text).result : []) {
      const path = script.url.startsWith('file:')
        ? relative('.', fileURLToPath(script.url))
        : script.url;
      if (!path.startsWith('dist/')) continue;
      bundles.set(path, mergeScriptCovs([script, bundles.get(path) ?? []].flat()));
    }
  }
  return bundles;
}

function addBundle(path, functions = []) {
  const text = readFileSync(path, 'utf8');
  const hasRun = new Uint8Array(text.length);
  const ranges = functions.flatMap((each) => each.ranges);
  // An inner range overrides the one around it.
  ranges.sort((a, b) => a.startOffset - b.startOffset || b.endOffset - a.endOffset);
  for (const { startOffset, endOffset, count } of ranges)
    hasRun.fill(Number(count > 0), startOffset, endOffset);
  const lineStarts = [0, ...[...text.matchAll(/\n/g)].map(({ index }) => index + 1)];
  eachMapping(new TraceMap(readJson(`${path}.map`)), (mapping) => {
    const source = relative('.', resolve(dirname(path), mapping.source ?? ''));
    const offset = lineStarts[mapping.generatedLine - 1] + mapping.generatedColumn;
    if (!source.startsWith('src/') || !/\w/.test(text[offset])) return;
    const lines = files.get(source) ?? files.set(source, new Map()).get(source);
    lines.set(mapping.originalLine, lines.get(mapping.originalLine) || hasRun[offset] === 1);
  });
}

/** Jest measures the source that tests import. */
function addImported(suite) {
  const report = `${FOLDER}/${suite}/coverage-final.json`;
  for (const { path, statementMap, s: counts } of Object.values(
    existsSync(report) ? readJson(report) : {},
  )) {
    const lines = files.get(relative('.', path));
    for (const [id, { start }] of Object.entries(statementMap))
      if (counts[id] > 0 && lines?.has(start.line)) lines.set(start.line, true);
  }
}

function report() {
  let [all, missed] = [0, 0];
  for (const [file, lines] of [...files].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const numbers = [...lines.keys()].sort((a, b) => a - b);
    const marked = numbers.map((line) => (lines.get(line) ? '|' : line)).join(' ');
    const spans = marked.split('|').flatMap((run) => run.trim().replace(/ (?:.* )?/, '-') || []);
    if (spans.length > 0) console.log(`${file}: ${spans.join(', ')}`);
    all += numbers.length;
    missed += numbers.filter((line) => !lines.get(line)).length;
  }
  console.log(`${all - missed} of ${all} lines ran: ${(100 - (100 * missed) / all).toFixed(1)}%`);
}

rmSync(FOLDER, { recursive: true, force: true });
execFileSync(process.execPath, ['scripts/build.mjs', '--source-maps'], { stdio: 'inherit' });
const passed = suites.map(runSuite).every(Boolean);
const bundles = mergedBundles();
for (const map of readdirSync('dist', { recursive: true }).filter((name) =>
  name.endsWith('.map'),
)) {
  const path = `dist/${map.slice(0, -4)}`;
  addBundle(path, bundles.get(path)?.functions);
  rmSync(`${path}.map`);
}
rmSync(`${FOLDER}/processes`, { recursive: true });
suites.forEach(addImported);
report();
process.exitCode = passed ? 0 : 1;
