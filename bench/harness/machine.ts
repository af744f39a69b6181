// The hardware and versions that a result is recorded with.
import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism, cpus, machine, totalmem, type } from 'node:os';
import { join } from 'node:path';
import type { Case } from './case';
import { readJson } from './contestants';
import { fromRoot, peerFile } from './paths';
import { execute } from './process';

export function hardware(): string {
  const memory = Math.round(totalmem() / 2 ** 30);
  const model = cpus()[0]?.model.trim() ?? 'an unknown processor';
  return `${availableParallelism()} cores of ${model}, ${memory} GiB, ${type()} ${machine()}`;
}

async function versionFrom(...command: string[]): Promise<string | undefined> {
  const text = await execute(command, { limitSeconds: 60 }).catch(() => '');
  return /\d+(\.\d+)+/.exec(text)?.[0];
}

function sparkVersion(): string | undefined {
  const jars = readdirSync(join(process.env.SPARK_HOME ?? '', 'jars')).join('\n');
  return /^spark-core_[\d.]+-(.+)\.jar$/m.exec(jars)?.[1];
}

export async function versions({ service }: Case): Promise<Record<string, string>> {
  const pins = readFileSync(peerFile('requirements.txt'), 'utf8').trim().split('\n');
  const found: Record<string, string | undefined> = {
    bloomstream: readJson<{ version: string }>(fromRoot('package.json')).version,
    Node: process.versions.node,
    Python: await versionFrom('python3', '--version'),
    gcc: await versionFrom('gcc', '-dumpfullversion'),
    Java: service && (await versionFrom('java', '--version')),
    Hadoop: service === 'hadoop' ? await versionFrom('hadoop', 'version') : undefined,
    Spark: service === 'spark' ? sparkVersion() : undefined,
    ...Object.fromEntries(pins.map((pin) => pin.split('==') as [string, string])),
    ...readJson<{ dependencies: object }>(peerFile('library/packages.json')).dependencies,
  };
  return Object.fromEntries(
    Object.entries(found).filter((pair): pair is [string, string] => pair[1] !== undefined),
  );
}
