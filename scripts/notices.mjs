// The notices that the licences of bundled packages require.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The folders of the packages that have code in any bundle. */
function bundledFolders(metafiles) {
  const folders = metafiles
    .flatMap(({ outputs }) => Object.values(outputs))
    .flatMap(({ inputs }) => Object.entries(inputs))
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .flatMap(([path]) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  return [...new Set(folders)];
}

/** A package's licence files, or else the section of its README that stands for them. */
function licenceOf(folder) {
  const texts = (pattern) =>
    readdirSync(folder)
      .filter((name) => pattern.test(name))
      .sort()
      .map((name) => readFileSync(join(folder, name), 'utf8').trim());
  const files = texts(/^(?:licen[cs]e|copying|notice)/i);
  if (files.length > 0) return files.join('\n\n');
  return /^#* *licen[cs]e\b[^]*/im.exec(texts(/^readme/i).join('\n'))?.[0];
}

function noticeOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const text = licenceOf(folder);
  if (!text) throw new Error(`${name} is bundled, and has no licence text to ship with it`);
  return `${name} ${version}${license ? ` (${license})` : ''}\n\n${text}\n`;
}

export function notices(metafiles) {
  const each = new Set(bundledFolders(metafiles).map(noticeOf).sort());
  const opening = 'The files in this folder hold code of these packages, under these licences.\n';
  return [opening, ...each].join(`\n${'-'.repeat(80)}\n`);
}
