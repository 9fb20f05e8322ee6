import { shellQuote } from "../core/render/text.js";
import { nuString } from "./nushell.js";

/** The shells that have a script. */
export const SHELLS = ["bash", "zsh", "fish", "nushell"] as const;

/** One of {@link SHELLS}. */
export type ShellName = (typeof SHELLS)[number];

// The scripts know nothing of the program's commands: they ask it at each Tab, and so never go
// stale. They evaluate neither the line nor the answer. `name` and `request` arrive quoted.
type Script = (name: string, fn: string, request: string) => string;

const bash: Script = (name, fn, request) => `${fn}() {
  local program=$1 answer line list=
  [[ $program == '~/'* ]] && program=$HOME/\${program:2}
  alias -- "$program" >/dev/null 2>&1 && program=${name}
  # bash 3.2 has no compopt to turn on its own completion of paths, so the program lists them.
  [[ $(type -t compopt) ]] || list=list-paths
  answer=$("$program" ${request} "\${COMP_LINE:0:COMP_POINT}" "$2" $list 2>/dev/null </dev/null)
  COMPREPLY=()
  while IFS= read -r line; do
    case $line in
      word$'\\t'*) COMPREPLY+=("\${line:5}") ;;
      paths$'\\t'files) compopt -o default 2>/dev/null ;;
      paths$'\\t'directories) compopt -o dirnames 2>/dev/null ;;
    esac
  done <<<"$answer"
  return 0
}
complete -F ${fn} -- ${name}`;

const zsh: Script = (name, fn, request) => `#compdef ${name}
${fn}() {
  local program=\${(Q)words[1]} typed line paths result=1
  local -a candidates
  [[ $program == '~/'* ]] && program=$HOME/\${program[3,-1]}
  typed="\${(j: :)words[1,CURRENT-1]} $QIPREFIX$IPREFIX$PREFIX"
  for line in "\${(@f)$("$program" ${request} "$typed" 2>/dev/null </dev/null)}"; do
    case $line in
      word$'\\t'*) candidates+=("\${line[6,-1]}") ;;
      prefix$'\\t'*) compset -P 1 '*=' ;;
      paths$'\\t'*) paths=\${line[7,-1]} ;;
    esac
  done
  (( $#candidates )) && _describe -t values '' candidates && result=0
  [[ $paths == files ]] && _files && result=0
  [[ $paths == directories ]] && _path_files -/ && result=0
  return result
}
(( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i }
compdef ${fn} ${name}
if [[ \${zsh_eval_context[-1]} == loadautofunc ]]; then
  ${fn} "$@"
fi`;

const fish: Script = (name, fn, request) => `function ${fn}
    set -l program (commandline -opc)[1]
    set program (string replace -r '^~/' "$HOME/" -- $program)
    type -q -- $program; or return
    set -l typed (commandline -cp | string collect)
    for line in ($program ${request} "$typed" 2>/dev/null </dev/null)
        set -l parts (string split -m 1 \\t -- $line)
        switch $parts[1]
            case word
                printf '%s\\n' $parts[2]
            case paths
                # For a command that it does not know, fish completes paths.
                set -l pattern '.*'
                test $parts[2] = directories; and set pattern '.*/$'
                complete -C "${fn}_paths "(commandline -ct | string collect -a) | string match -r -- $pattern
        end
    end
end
complete -c ${name} -e
complete -c ${name} -f -a '(${fn})'`;

// An `extern` would change how Nushell reads the program's arguments: no globs, no `~`, and quotes
// kept after `=`. So this is the one external completer, and it passes other programs on.
const nushell: Script = (name, _fn, request) => `$env.config.completions.external.completer = do {
    let previous = $env.config.completions.external.completer?
    {|spans|
        let program = $spans.0 | str replace -r '^\\^' '' | str replace -r '^([\\x22\\x27\\x60])(.*)\\1$' '$2'
        if ($program | path basename) in [${name} (${name} + '.exe')] {
            let program = if $program starts-with '~' { $program | path expand -n } else { $program }
            let typed = $spans | str replace -a "\\n" ' ' | str join "\\n"
            try { '' | run-external $program ${request} $typed | complete | get stdout } catch { '' }
            | lines
            | where $it starts-with "word\\t"
            | each { str substring 5.. | from json }
        } else if $previous != null {
            do $previous $spans
        }
    }
}`;

function fishQuote(word: string): string {
  return /^[\w./-]+$/.test(word) ? word : `'${word.replace(/['\\]/g, "\\$&")}'`;
}

/** The name of the shell function that completes a program. */
export function functionFor(name: string): string {
  return `_${name.replace(/[^A-Za-z\d]/g, (char) => `_${char.charCodeAt(0).toString(16)}`)}_complete`;
}

/** The script for a program whose completion command is at `path`, its own name first. */
export function scriptFor(shell: ShellName, [name = "", ...mount]: readonly string[]): string {
  const quote = { bash: shellQuote, zsh: shellQuote, fish: fishQuote, nushell: nuString }[shell];
  const request = [...mount, shell, "--"].map(quote).join(" ");
  return { bash, zsh, fish, nushell }[shell](quote(name), functionFor(name), request);
}
