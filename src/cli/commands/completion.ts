/** Completion for bash and zsh, from the commands' own declarations. */
import { dashed } from '../../base/flags';
import { shownFlags, type Command } from './command';

/** The branches of a `case` on `COMMAND|PREVIOUS|CURRENT`. */
function branchesOf(command: Command): string[] {
  const { name, takes } = command;
  const flags = shownFlags(command);
  const branch = (pattern: string, words: readonly string[]): string =>
    `    ${pattern}) echo '${words.join(' ')}' ;;`;
  const after = (previous: string): string => `'${name}|${previous}|'*`;
  // Arguments are named in capitals, so a word in lower case stands for itself.
  const actions = takes.match(/[a-z]+/g);
  return [
    ...flags.flatMap(([flag, { choices }]) =>
      choices ? branch(after(dashed(flag)), choices) : [],
    ),
    branch(`'${name}|'*'|-'*`, [...flags.map(([flag]) => dashed(flag)), '--help']),
    ...(actions ? [branch(after(name), actions)] : []),
  ];
}

/** One script serves both shells. */
export function completionScript(commands: Command[]): string {
  return `# Completion of bloomstream for bash and zsh. In ~/.bashrc, or in ~/.zshrc after compinit:
#   eval "$(bloomstream completion)"

# POSITION COMMAND PREVIOUS CURRENT: prints the words that may stand there, or nothing for a file.
_bloomstream_words() {
  if [ "$1" = 1 ] || [ "$2" = help ]; then
    echo '${commands.map(({ name }) => name).join(' ')} help --help --version'
    return
  fi
  case "$2|$3|$4" in
${commands.flatMap(branchesOf).join('\n')}
  esac
}

if [ -n "\${ZSH_VERSION-}" ]; then
  _bloomstream() {
    local found
    found=$(_bloomstream_words $((CURRENT - 1)) "\${words[2]}" "\${words[CURRENT - 1]}" "\${words[CURRENT]}")
    if [ -n "$found" ]; then compadd -- $(printf '%s' "$found"); else _files; fi
  }
  command -v compdef >/dev/null || { autoload -Uz compinit && compinit; }
  compdef _bloomstream bloomstream
else
  _bloomstream() {
    local current=\${COMP_WORDS[COMP_CWORD]} found
    found=$(_bloomstream_words "$COMP_CWORD" "\${COMP_WORDS[1]}" "\${COMP_WORDS[COMP_CWORD - 1]}" "$current")
    COMPREPLY=($(compgen -W "$found" -- "$current"))
  }
  complete -o default -F _bloomstream bloomstream
fi`;
}
