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

/** For a package that names the MIT licence and leaves its text out. */
function mitTerms(holder) {
  const own = readFileSync('LICENSE', 'utf8').trim();
  return own.replace(/^Copyright.*/m, `Copyright (c) ${holder}`);
}

function noticeOf(folder) {
  const about = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const { name, version, license, author = `the authors of ${name}` } = about;
  const text = licenceOf(folder) ?? (license === 'MIT' && mitTerms(author.name ?? author));
  if (!text) throw new Error(`${name} is bundled, and has no licence text to ship with it`);
  return `${name} ${version}${license ? ` (${license})` : ''}\n\n${text}\n`;
}

export function notices(metafiles) {
  const each = new Set(bundledFolders(metafiles).map(noticeOf).sort());
  const opening = 'The files in this folder hold code of these packages, under these licences.\n';
  return [opening, ...each].join(`\n${'-'.repeat(80)}\n`);
}
