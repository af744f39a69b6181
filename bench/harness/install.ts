// Installs and compiles the peers, once, into the cache.
import { copyFileSync, cpSync } from 'node:fs';
import { basename, join } from 'node:path';
import { buildSync } from 'esbuild';
import { cached } from './cache';
import { peerFile } from './paths';
import { execute } from './process';

/** Returns the interpreter of an environment that holds peers/requirements.txt. */
export async function installPython(): Promise<string> {
  const requirements = peerFile('requirements.txt');
  const venv = await cached('python', [requirements], async (folder) => {
    await execute(['python3', '-m', 'venv', folder]);
    await execute([join(folder, 'bin/python'), '-m', 'pip', 'install', '-q', '-r', requirements]);
  });
  return join(venv, 'bin/python');
}

/** Returns a folder whose node_modules holds the libraries of peers/library/packages.json. */
export function installNpm(): Promise<string> {
  const manifest = peerFile('library/packages.json');
  return cached('npm', [manifest], (folder) => {
    copyFileSync(manifest, join(folder, 'package.json'));
    return execute(['npm', 'install', '--prefix', folder, '--ignore-scripts', '--no-audit']);
  });
}

/** Bundles one of the TypeScript programs in peers/ into a folder, and returns the command that runs it. */
export function bundlePeer(name: string, folder: string): string[] {
  const outfile = join(folder, `${basename(name)}.cjs`);
  buildSync({ entryPoints: [peerFile(`${name}.ts`)], outfile, bundle: true, platform: 'node' });
  return [process.execPath, outfile];
}

/** Returns the executable. */
export async function compileC(
  source: string,
  { headers = [], flags = [] }: { headers?: string[]; flags?: string[] } = {},
): Promise<string> {
  const name = basename(source, '.c');
  const folder = await cached(name, [source, ...headers], (output) =>
    execute(['gcc', '-O3', '-Wall', ...flags, '-o', join(output, name), source, '-lm']),
  );
  return join(folder, name);
}

const NATIVE = { RUSTFLAGS: '-C target-cpu=native' };

/** Builds the crate in `source` for this processor, and returns the executable. */
export async function compileRust(source: string, name: string): Promise<string> {
  const files = ['Cargo.toml', 'src/main.rs'].map((file) => join(source, file));
  const folder = await cached(name, files, (cwd) => {
    cpSync(source, cwd, { recursive: true });
    return execute(['cargo', 'build', '--release'], { cwd, env: NATIVE });
  });
  return join(folder, 'target/release', name);
}

/** Builds a published crate for this processor, and returns its executable. */
export async function installCrate(name: string, version: string): Promise<string> {
  const folder = await cached(`${name}-${version}`, [], (root) =>
    execute(['cargo', 'install', name, '--version', version, '--root', root], { env: NATIVE }),
  );
  return join(folder, 'bin', name);
}

/** Compiles against the Hadoop on PATH, and returns the jar. */
export async function compileHadoopJob(source: string): Promise<string> {
  const name = basename(source, '.java');
  const folder = await cached(name, [source], async (cwd) => {
    const classpath = (await execute(['hadoop', 'classpath'])).trim();
    await execute(['javac', '-proc:none', '-cp', classpath, '-d', 'classes', source], { cwd });
    await execute(['jar', 'cfe', 'job.jar', name, '-C', 'classes', '.'], { cwd });
  });
  return join(folder, 'job.jar');
}
