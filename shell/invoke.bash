# shellcheck shell=bash
# Runs a command of a loaded environment in a bash that nobody types in. It needs the option expand_aliases.

# Usage: _tue_invoke NAME ARGUMENT... NAME is an alias, a function or a program. The arguments are never read as code.
_tue_invoke() {
    if [[ -z $1 || -z ${BASH_ALIASES[$1]+set} ]]; then
        "$@"
    elif (($# == 1)); then
        # No word may follow an alias that ends in `done` or `fi`.
        eval "$1"
    else
        eval "$1"' "${@:2}"'
    fi
}

# Succeeds if a name, with all its aliases expanded, starts one program and does nothing else.
_tue_is_one_program() {
    local _tue_word=$1 _tue_seen=' ' _tue_text
    while [[ $_tue_word && ${BASH_ALIASES[$_tue_word]+set} && $_tue_seen != *" $_tue_word "* ]]; do
        _tue_seen+="$_tue_word " _tue_text=${BASH_ALIASES[$_tue_word]}
        [[ $_tue_text != *[$';&|\n']* ]] || return 1
        read -r _tue_word _ <<< "$_tue_text"
    done
    _tue_text=$(type -at -- "$_tue_word")
    [[ $_tue_text == *file && $_tue_text != *function* && $_tue_text != *keyword* ]]
}

# As _tue_invoke, but a program takes the place of this bash, so that signals reach the program.
_tue_hand_over() {
    case $(type -t -- "$1") in
        alias)
            if _tue_is_one_program "$1"; then
                # After an alias that ends in a space, bash expands the next word too.
                alias _tue_exec='exec '
                eval "_tue_exec $1"' "${@:2}"'
            fi
            _tue_invoke "$@"
            ;;
        function) "$@" ;;
        *) exec -- "$@" ;;
    esac
}
