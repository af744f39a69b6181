import { homedir, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const { BLOOMSTREAM_CACHE, BLOOMSTREAM_DATA, XDG_CACHE_HOME } = process.env;

// This code runs from build/bench.mjs.
const root = resolve(fileURLToPath(new URL('..', import.meta.url)));

export const fromRoot = (...path: string[]): string => join(root, ...path);

export const peerFile = (name: string): string => fromRoot('bench/peers', name);

const cacheRoot = resolve(
  BLOOMSTREAM_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'bloomstream'),
);

export const cacheFolder = join(cacheRoot, 'bench');

export const realDataFolder = resolve(BLOOMSTREAM_DATA || fromRoot('../shared/data'));

/** Makes a message fit to publish. */
export function withoutLocalPaths(text: string): string {
  return text
    .replaceAll(`${cacheRoot}/`, '$BLOOMSTREAM_CACHE/')
    .replaceAll(`${realDataFolder}/`, '$BLOOMSTREAM_DATA/')
    .replaceAll(`${root}/`, '')
    .replaceAll(`${tmpdir()}/`, '$TMPDIR/')
    .replaceAll(`${homedir()}/`, '~/');
}
