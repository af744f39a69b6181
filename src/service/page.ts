/** The page at `/`. It is the same for every set: its script asks the routes, and shows their answers as text. */

export const PAGE_POLICY =
  "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; frame-ancestors 'none'";

const STYLE = `
:root { color-scheme: light dark }
body { max-width: 44rem; margin: 2rem auto; padding: 0 1rem; font: 16px/1.5 system-ui, sans-serif; overflow-wrap: anywhere }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 0.1rem 1.5rem }
dt, .none { opacity: 0.7 } dd { margin: 0 }
label:not([hidden]) { display: block; margin: 1rem 0 0.5rem }
input, textarea { display: block; box-sizing: border-box; width: 100%; font: 1rem/1.4 ui-monospace, monospace }
button { padding: 0.3em 1em; font: inherit }
table { width: 100%; margin-top: 1rem; border-collapse: collapse; table-layout: fixed }
th, td { padding: 0.3em 1em 0.3em 0; border-bottom: 1px solid #8885; text-align: left; vertical-align: top; white-space: pre-wrap }
[role=alert] { color: #d33 }`;

const SCRIPT = String.raw`
const [form, figures, problem, table] = ['form', 'dl', '[role=alert]', 'table'].map((each) => document.querySelector(each));
const make = (tag, textContent, className = '') => Object.assign(document.createElement(tag), { textContent, className });
const count = (number) => number.toLocaleString('en');

async function ask(route, options) {
  const headers = form.token.value ? { authorization: 'Bearer ' + form.token.value } : {};
  const response = await fetch(location.origin + location.pathname.replace(/\/?$/, route), { ...options, headers });
  const body = await response.json();
  if (response.status === 401) form.token.parentNode.hidden = false;
  if (!response.ok) throw new Error(response.status === 401 ? 'This service needs its token.' : body.error);
  return body;
}

async function showFigures() {
  const set = await ask('/health');
  const more = set.classes.length > 50 ? ' and ' + count(set.classes.length - 50) + ' more' : '';
  const rate = set.p === null ? 'May get a class' : 'Gets each class at a rate of up to ' + set.p;
  const rows = {
    Format: set.format,
    Keys: (set.keys === null ? 'Not recorded' : count(set.keys)) + ', of type ' + set.keyType,
    Size: count(set.bytes) + ' bytes',
    Classes: set.classes.slice(0, 50).join(', ') + more,
    'Any other key': set.closed ? 'Gets an arbitrary class' : rate,
    Version: set.version,
  };
  figures.replaceChildren(...Object.entries(rows).flatMap(([name, value]) => [make('dt', name), make('dd', value)]));
  problem.textContent = set.warning ?? '';
}

async function showAnswers() {
  table.hidden = true;
  const keys = form.keys.value.split('\n').filter((key) => key.trim() !== '');
  const { classes } = await ask('/lookup', { method: 'POST', body: JSON.stringify({ keys }) });
  table.tBodies[0].replaceChildren();
  keys.forEach((key, i) => {
    const answer = classes[i].length > 0 ? make('td', classes[i].join(', ')) : make('td', 'not in the set', 'none');
    table.tBodies[0].insertRow().append(make('td', key), answer);
  });
  table.hidden = keys.length === 0;
}

const report = (error) => (problem.textContent = error.message);
form.addEventListener('submit', (event) => {
  event.preventDefault();
  showFigures().then(showAnswers).catch(report);
});
showFigures().catch(report);`;

export const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>bloomstream</title>
<style>${STYLE}</style>
<h1>Ask this set</h1>
<dl></dl>
<form method="post">
<label hidden>Token <input name="token" type="password" autocomplete="off"></label>
<label>Keys, one on each line <textarea name="keys" rows="4" spellcheck="false" autofocus></textarea></label>
<button>Look up</button>
</form>
<p role="alert"></p>
<table hidden><thead><tr><th>Key<th>Classes<tbody></table>
<script>${SCRIPT}</script>
</html>
`;
