import { readFileSync } from 'node:fs';
import { packagePath } from '../../base/paths';
import { printable } from '../../base/text';
import type { Figure } from './figure';
import type { Origin } from './origin';

export interface PageTable {
  title: string;
  caption?: string;
  header: string[];
  /** After the first, a cell may have several lines. */
  rows: string[][];
}

export interface Page {
  /** The conclusion, in one sentence. */
  headline: string;
  paragraphs: string[];
  figures: Figure[];
  origin: Origin;
  tables: PageTable[];
}

/** The page loads nothing, and may not. */
const POLICY =
  "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

const STYLE = `
body { margin: 0 auto; padding: 1.5rem 1rem 3rem; max-width: 68rem; color: #1c2430; background: #fff;
  font: 16px/1.5 system-ui, sans-serif; overflow-wrap: break-word }
header { max-width: 54rem }
.product { margin: 0; color: #1f6fb2; font-weight: 600; letter-spacing: 0.04em }
h1 { margin: 0.2em 0 0.5em; font-size: clamp(1.25rem, 3.2vw, 1.7rem); line-height: 1.3 }
h2 { margin: 0; font-size: 1.05rem }
header p, figcaption p, section > p, dt { color: #505b6b }
dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: 0.1rem 1rem; font-size: 0.9rem }
dd { margin: 0 }
section { margin-top: 2rem }
.save { font-size: 0.8rem; color: #1f6fb2 }
main { display: grid; gap: 2rem 3rem; margin: 2rem 0; grid-template-columns: repeat(auto-fill, minmax(min(100%, 26rem), 1fr)) }
figure { margin: 0; min-width: 0; break-inside: avoid }
figcaption p, section > p { margin: 0.1em 0 0.5em; font-size: 0.875rem }
.number { white-space: nowrap }
.scroll { overflow-x: auto }
table { margin-top: 0.5rem; border-collapse: collapse; font-size: 0.85rem; font-variant-numeric: tabular-nums }
th, td { padding: 0.3em 0.7em; border-bottom: 1px solid #dde2e9; text-align: right; white-space: nowrap }
th:first-child, td:first-child { padding-left: 0; text-align: left }
@media print {
  body { padding: 0; font-size: 11pt }
  .save { display: none }
  main { grid-template-columns: 1fr 1fr; gap: 1rem }
  table { font-size: 8pt } th, td { white-space: normal } tr { break-inside: avoid }
}`;

function html(text: string): string {
  return printable(text).replace(/[&<>"']/g, (found) => `&#${found.charCodeAt(0)};`);
}

/** Keeps a line from breaking inside a number such as 1e-4. */
function prose(text: string): string {
  return html(text).replace(/[\d.]+e-\d+/g, '<span class="number">$&</span>');
}

function row(tag: 'th' | 'td', cells: string[]): string {
  const lines = (cell: string, i: number): string =>
    (i === 0 ? [cell] : cell.split('\n')).map(html).join('<br>');
  return `<tr>${cells.map((cell, i) => `<${tag}>${lines(cell, i)}</${tag}>`).join('')}</tr>`;
}

function table({ title, caption, header, rows }: PageTable): string {
  return `<section><h2>${html(title)}</h2>${caption ? `<p>${html(caption)}</p>` : ''}
<div class="scroll"><table>
<thead>${row('th', header)}</thead>
${rows.map((cells) => row('td', cells)).join('\n')}
</table></div></section>`;
}

function figure({ title, caption }: Figure): string {
  return `<figure><figcaption><h2>${html(title)}</h2><p>${html(caption)}</p></figcaption><div class="chart"></div></figure>`;
}

/** One file that works offline. Its charts are drawn in the browser, to fit the screen. */
export function renderPage({ headline, paragraphs, origin, figures, tables }: Page): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<link rel="icon" href="data:,">
<title>bloomstream report</title>
<style>${STYLE}</style>
<header>
<p class="product">bloomstream</p>
<h1>${prose(headline)}</h1>
${paragraphs.map((text) => `<p>${prose(text)}</p>`).join('\n')}
<dl>${origin.map(([label, text]) => `<dt>${label}</dt><dd>${html(text)}</dd>`).join('')}</dl>
</header>
<noscript>The charts need JavaScript; the tables below have their figures.</noscript>
<main>
${figures.map(figure).join('\n')}
</main>
${tables.map(table).join('\n')}
<script type="application/json" id="figures">${JSON.stringify(figures).replaceAll('<', '\\u003c')}</script>
<script>${readFileSync(packagePath('dist', 'charts.js'), 'utf8')}</script>
</html>
`;
}
