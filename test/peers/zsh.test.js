import { CLI, Sandbox } from '../support/sandbox';

/** Types a line and a tab into an interactive zsh, and prints the line as it then stands. */
const TYPIST = `zmodload zsh/zpty
zpty shell zsh -f -i
zpty -w shell 'source completion; show() { print -r -- "<$BUFFER>" >> lines; exit }; zle -N show; bindkey "^X" show; echo RE""ADY'
zpty -r shell said '*READY*'
zpty -n -w shell "$1"$'\\t\\x18'
while zpty -r shell said; do :; done`;

test.each([
  ['bloomstream dedu', 'bloomstream dedupe '],
  ['bloomstream build --format rib', 'bloomstream build --format ribbon '],
  ['bloomstream build --capa', 'bloomstream build --capacity '],
  ['bloomstream build ratin', 'bloomstream build ratings.tsv '],
])('zsh completes %s', async (typed, completed) => {
  const box = new Sandbox({ typist: TYPIST, 'ratings.tsv': '' });
  await box.shell(`node '${CLI}' completion zsh > completion; HOME=$PWD zsh typist '${typed}'`, {
    seconds: 60,
  });
  expect(box.read('lines')).toBe(`<${completed}>\n`);
});
