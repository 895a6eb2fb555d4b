# The zsh side of the hook. Setup files are bash, so a bash loads them, and this shell takes over the outcome.

# Usage: _tue_bash CODE [ARGUMENT...]
_tue_bash() { BASH_ENV= /bin/bash --norc -c "$_tue_core"$'\n'"$1" tue "${@:2}"; }

typeset -g _tue_report='
shopt -s expand_aliases
{ _tue_deactivate; [[ $1 ]] && _tue_find "$1" && _tue_activate "$1" "$_tue_line"; } >&2
/usr/bin/env -0
for _tue_name in "${!BASH_ALIASES[@]}"; do printf "alias %s=%s\0" "$_tue_name" "${BASH_ALIASES[$_tue_name]}"; done
for _tue_name in $(compgen -A function -X "_*"); do printf "function %s=\0" "$_tue_name"; done
printf "end =\0"'

# A function of a setup file runs in bash, in a new activation.
_tue_call() { _tue_bash '{ _tue_deactivate; _tue_find "$1" && _tue_load "$1" "$_tue_line"; } >&2; shift; "$@"' "$TUE_ENV" "$@"; }

_tue_switch() {
    emulate -L zsh -o extended_glob
    local -A reported
    local item name ignored='(_|SHLVL|PWD|OLDPWD|PS1|PROMPT|BASH*|SHELLOPTS)'
    for item in ${(0)"$(_tue_bash "$_tue_report" "$1")"}; do reported[${item%%=*}]=${item#*=}; done
    if ((!${+reported[end ]})); then
        print -ru2 -- "tue: the environment '$1' cannot be loaded; 'tue doctor' says why"
        return 0
    fi

    for name in ${(k)_tue_aliases}; do
        [[ ${aliases[$name]} != "${_tue_aliases[$name]}" ]] || unalias -- $name
        ((${+aliases[$name]} || !${+_tue_hidden[$name]})) || aliases[$name]=${_tue_hidden[$name]}
    done
    for name in $_tue_functions; do [[ ${functions[$name]} != *_tue_call* ]] || unfunction -- $name; done
    [[ -z $_tue_tag ]] || PS1=${PS1/"$_tue_tag"/}
    typeset -gA _tue_aliases=() _tue_hidden=()
    typeset -g _tue_functions=() _tue_tag=

    for name in ${(k)parameters[(R)*export*]}; do
        [[ $name == ${~ignored} || ${+reported[$name]} == 1 ]] || unset $name
    done
    for name item in "${(@kv)reported}"; do
        case $name in
            ${~ignored}) ;;
            'alias '*)
                name=${name#* }
                ((!${+aliases[$name]})) || _tue_hidden[$name]=${aliases[$name]}
                aliases[$name]=$item _tue_aliases[$name]=$item
                ;;
            'function '*)
                name=${name#* }
                if [[ $name != deactivate ]] && ! whence -- $name > /dev/null; then
                    functions[$name]="_tue_call ${(q)name} \"\$@\""
                    _tue_functions+=($name)
                fi
                ;;
            [[:alpha:]_][[:alnum:]_]#)
                [[ ${parameters[$name]} == *(readonly|array)* || (${parameters[$name]} == *export* && ${(P)name} == "$item") ]] ||
                    typeset -gx "$name=$item"
                ;;
        esac
    done
    [[ -z $1 || -n $TUE_ENV ]] || print -ru2 -- "tue: the environment '$1' cannot be loaded; 'tue doctor' says why"
    if [[ -n $TUE_ENV && $TUE_PROMPT == true ]]; then
        _tue_tag="[$TUE_ENV_TAG] "
        PS1=$_tue_tag$PS1
    fi
}

_tue_complete() {
    local -a found
    found=(${(f)"$(_tue_bash '_tue_candidates "$@"; printf "%s\n" "${_tue_found[@]}"' "${(@Q)words[1,CURRENT-1]}" "$PREFIX")"})
    (($#found)) || { _files; return; }
    compadd -S '' -- ${(M)found:#*[=/]}
    compadd -- ${found:#*[=/]}
}

# compinit may come later in the start-up file, or never; by the first prompt that is known.
_tue_register() {
    precmd_functions=(${precmd_functions:#_tue_register})
    ((${+functions[compdef]})) || { autoload -Uz compinit && compinit -i; }
    compdef _tue_complete $_tue_programs
}
if ((${+functions[compdef]})); then compdef _tue_complete $_tue_programs; else precmd_functions+=(_tue_register); fi
