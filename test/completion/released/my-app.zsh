#compdef my-app
_my_2dapp_complete() {
  local program=${(Q)words[1]} typed line paths result=1
  local -a candidates
  [[ $program == '~/'* ]] && program=$HOME/${program[3,-1]}
  typed="${(j: :)words[1,CURRENT-1]} $QIPREFIX$IPREFIX$PREFIX"
  for line in "${(@f)$("$program" completion zsh -- "$typed" 2>/dev/null </dev/null)}"; do
    case $line in
      word$'\t'*) candidates+=("${line[6,-1]}") ;;
      prefix$'\t'*) compset -P 1 '*=' ;;
      paths$'\t'*) paths=${line[7,-1]} ;;
    esac
  done
  (( $#candidates )) && _describe -t values '' candidates && result=0
  [[ $paths == files ]] && _files && result=0
  [[ $paths == directories ]] && _path_files -/ && result=0
  return result
}
(( $+functions[compdef] )) || { autoload -Uz compinit && compinit -i }
compdef _my_2dapp_complete my-app
if [[ ${zsh_eval_context[-1]} == loadautofunc ]]; then
  _my_2dapp_complete "$@"
fi
