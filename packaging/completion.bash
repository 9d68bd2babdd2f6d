# shellcheck shell=bash disable=SC2034,SC2154
# Completes cavea's command lines. The table _cavea_words has the operands under "COMMAND", the
# flags under "COMMAND -", and a flag's values under "COMMAND --FLAG".

_cavea() {
    local cur prev words cword split
    _init_completion -s || return

    local place=${1##*/} word
    if ((cword > 1)) && [[ $place == cavea ]]; then
        place+=" ${words[1]}"
    fi
    if [[ $prev == -?* && ${_cavea_words["$place $prev"]+takes a value} ]]; then
        place+=" $prev"
    elif [[ $cur == -* ]]; then
        place+=" -"
    fi

    local -a offers
    read -ra offers <<<"${_cavea_words[$place]-}"
    for word in "${offers[@]}"; do
        case $word in
        '<file>') _filedir ;;
        '<folder>') _filedir -d ;;
        "$cur"*) COMPREPLY+=("$word") ;;
        esac
    done
}
