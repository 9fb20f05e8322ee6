function _my_2dapp_complete
    set -l program (commandline -opc)[1]
    set program (string replace -r '^~/' "$HOME/" -- $program)
    type -q -- $program; or return
    set -l typed (commandline -cp | string collect)
    for line in ($program completion fish -- "$typed" 2>/dev/null </dev/null)
        set -l parts (string split -m 1 \t -- $line)
        switch $parts[1]
            case word
                printf '%s\n' $parts[2]
            case paths
                # For a command that it does not know, fish completes paths.
                set -l pattern '.*'
                test $parts[2] = directories; and set pattern '.*/$'
                complete -C "_my_2dapp_complete_paths "(commandline -ct | string collect -a) | string match -r -- $pattern
        end
    end
end
complete -c my-app -e
complete -c my-app -f -a '(_my_2dapp_complete)'
