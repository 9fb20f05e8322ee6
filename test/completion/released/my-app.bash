_my_2dapp_complete() {
  local program=$1 answer line
  [[ $program == '~/'* ]] && program=$HOME/${program:2}
  alias -- "$program" >/dev/null 2>&1 && program=my-app
  answer=$("$program" completion bash -- "${COMP_LINE:0:COMP_POINT}" "$2" 2>/dev/null </dev/null)
  COMPREPLY=()
  while IFS= read -r line; do
    case $line in
      word$'\t'*) COMPREPLY+=("${line:5}") ;;
      paths$'\t'files) compopt -o default 2>/dev/null ;;
      paths$'\t'directories) compopt -o dirnames 2>/dev/null ;;
    esac
  done <<<"$answer"
  return 0
}
complete -F _my_2dapp_complete -- my-app
