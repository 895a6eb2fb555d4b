# The zsh side of the hook. Setup files are bash, so a bash loads them, and this shell takes over the outcome.

# Usage: _tue_bash CODE [ARGUMENT...]
_tue_bash() { BASH_ENV= /bin/bash --norc -c "$_tue_core"$'\n'"$1" tue "${@:2}"; }

# What the active environment has defined in this shell, and the aliases of the user's that it hides.
typeset -gA _tue_aliases _tue_hidden _tue_variables
# The aliases of the environment outside the project that the user had defined anew or removed.
typeset -gA _tue_aside
typeset -ga _tue_functions _tue_unchanged

# Arguments: those of _tue_switch. Descriptor 3 has the entries of _tue_unchanged:
# as arguments, every user of the machine could read these values.
typeset -g _tue_report='
shopt -s expand_aliases
_tue_keep=$2
mapfile -d "" -t -u 3 _tue_unchanged
exec 3<&-
{ _tue_deactivate; [[ $1 ]] && _tue_find "$1" "$3" && _tue_activate "$1" "$_tue_line"; } >&2
/usr/bin/env -0
for _tue_each in "${_tue_unchanged[@]}"; do printf "unchanged %s\0" "$_tue_each"; done
for _tue_name in "${!BASH_ALIASES[@]}"; do
    _tue_text=${BASH_ALIASES[$_tue_name]}
    printf "alias %s=%s\0" "$_tue_name" "$_tue_text"
    while [[ $_tue_text =~ \$\{?([[:alpha:]_][[:alnum:]_]*)(.*) ]]; do
        _tue_each=${BASH_REMATCH[1]} _tue_text=${BASH_REMATCH[2]}
        [[ -z ${!_tue_each+set} || ${!_tue_each@a} ]] || printf "variable %s=%s\0" "$_tue_each" "${!_tue_each}"
    done
done
for _tue_name in $(compgen -A function -X "_tue_*"); do printf "function %s=\0" "$_tue_name"; done
printf "end =\0"'

# Arguments: the file for the outcome, the environment, and the command. The environment is loaded only for its
# definitions: the command gets exactly the variables of the zsh.
typeset -g _tue_run_and_report='
shopt -s expand_aliases
_tue_saved=$(export -p) _tue_folder=$TUE_ENV_DIR
{
    _tue_deactivate
    _tue_find "$2" "$_tue_folder" && _tue_load "$2" "$_tue_line"
    unset -v $(compgen -e)
    eval "$_tue_saved"
    builtin cd -- "$PWD"
} &> /dev/null < /dev/null
_tue_invoke "${@:3}"
_tue_status=$?
{ /usr/bin/env -0 && printf "end =\0"; } >| "$1"
exit "$_tue_status"'

# Makes the exported variables those of the caller's _tue_reported.
_tue_take_exports() {
    emulate -L zsh -o extended_glob
    local _tue_name _tue_value _tue_ignored='(_|SHLVL|PWD|OLDPWD|PS1|PROMPT|BASH*|SHELLOPTS)'
    for _tue_name in ${(k)parameters[(R)*export*]}; do
        [[ $_tue_name == ${~_tue_ignored} || ${+_tue_reported[$_tue_name]} == 1 ]] || unset $_tue_name
    done
    for _tue_name _tue_value in "${(@kv)_tue_reported}"; do
        [[ $_tue_name == [[:alpha:]_][[:alnum:]_]# && $_tue_name != ${~_tue_ignored} ]] || continue
        [[ ${parameters[$_tue_name]} != *(readonly|array)* ]] || continue
        [[ ${parameters[$_tue_name]} == *export* && ${(P)_tue_name} == "$_tue_value" ]] || typeset -gx "$_tue_name=$_tue_value"
    done
}

# Runs a function or an alias of a setup file in bash. This shell takes over the exported variables and the folder.
_tue_call() {
    emulate -L zsh
    local -A _tue_reported
    local _tue_file _tue_item _tue_status=0
    _tue_may_call || return
    _tue_file=$(command mktemp) || return
    {
        _tue_bash "$_tue_run_and_report" "$_tue_file" "$TUE_ENV" "$@" || _tue_status=$?
        for _tue_item in ${(0)"$(<$_tue_file)"}; do _tue_reported[${_tue_item%%=*}]=${_tue_item#*=}; done
    } always {
        command rm -f -- "$_tue_file"
    }
    if ((${+_tue_reported[end ]})); then
        _tue_take_exports
        [[ ${_tue_reported[PWD]:-$PWD} == "$PWD" ]] || builtin cd -- "${_tue_reported[PWD]}"
    fi
    return $_tue_status
}

_tue_print_unchanged() { ((!$#_tue_unchanged)) || printf '%s\0' "${_tue_unchanged[@]}"; }

# Usage: _tue_switch NAME KEEP [FOLDER], as in hook.bash.
_tue_switch() {
    emulate -L zsh -o extended_glob
    local -A _tue_reported _tue_redefined
    local -a _tue_autoloaded
    local _tue_item _tue_name
    for _tue_item in ${(0)"$(_tue_bash "$_tue_report" "$1" "$2" "$3" 3< <(_tue_print_unchanged))"}; do
        _tue_reported[${_tue_item%%=*}]=${_tue_item#*=}
    done
    if ((!${+_tue_reported[end ]})); then
        print -ru2 -- "tue: the environment '$1' cannot be loaded; 'tue doctor' says why"
        return 0
    fi

    [[ $2 != aside ]] || _tue_aside=()
    [[ $2 != back ]] || _tue_redefined=("${(@kv)_tue_aside}")
    for _tue_name in ${(k)_tue_aliases}; do
        if [[ ${aliases[$_tue_name]} == "${_tue_aliases[$_tue_name]}" ]]; then
            unalias -- $_tue_name
        elif [[ $1 == "$_TUE_SET_TUE_ENV" && $2 == all ]]; then
            _tue_redefined[$_tue_name]=${_tue_aliases[$_tue_name]}
            continue
        elif [[ $2 == aside ]]; then
            _tue_aside[$_tue_name]=${_tue_aliases[$_tue_name]}
        fi
        ((${+aliases[$_tue_name]} || !${+_tue_hidden[$_tue_name]})) || aliases[$_tue_name]=${_tue_hidden[$_tue_name]}
    done
    for _tue_name in $_tue_functions; do [[ ${functions[$_tue_name]} != *_tue_call* ]] || unfunction -- $_tue_name; done
    for _tue_name _tue_item in "${(@kv)_tue_variables}"; do
        [[ ${(P)_tue_name} != "$_tue_item" || ${parameters[$_tue_name]} == *export* ]] || unset $_tue_name
    done
    [[ -z $_tue_tag ]] || PS1=${PS1/"$_tue_tag"/}
    typeset -gA _tue_aliases=() _tue_hidden=() _tue_variables=()
    typeset -g _tue_functions=() _tue_unchanged=() _tue_tag=

    _tue_take_exports
    for _tue_name _tue_item in "${(@kv)_tue_reported}"; do
        case $_tue_name in
            'unchanged '*) _tue_unchanged+=("${_tue_name#* }=$_tue_item") ;;
            'variable '*)
                # An alias uses this variable, which is not exported.
                _tue_name=${_tue_name#* }
                ((${+parameters[$_tue_name]})) || typeset -g "$_tue_name=$_tue_item" "_tue_variables[$_tue_name]=$_tue_item"
                ;;
            'alias '*)
                _tue_name=${_tue_name#* }
                # Only bash can source a file that is written for bash.
                [[ $_tue_item != (|*[[:space:]\;\&])(source|.)\ *.bash* ]] || _tue_item="_tue_call ${(q)_tue_name}"
                _tue_aliases[$_tue_name]=$_tue_item
                [[ ${_tue_redefined[$_tue_name]} != "$_tue_item" ]] || continue
                ((!${+aliases[$_tue_name]})) || _tue_hidden[$_tue_name]=${aliases[$_tue_name]}
                aliases[$_tue_name]=$_tue_item
                ;;
            'function '*)
                _tue_name=${_tue_name#* }
                # A later compinit must still find its own functions, such as _git.
                _tue_autoloaded=($^fpath/$_tue_name(N))
                if [[ $_tue_name != deactivate ]] && ((!$#_tue_autoloaded)) && ! whence -- $_tue_name > /dev/null; then
                    functions[$_tue_name]="_tue_call ${(q)_tue_name} \"\$@\""
                    _tue_functions+=($_tue_name)
                fi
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

# Adds the start of a file to _tue_now.
_tue_add_text() {
    local _tue_text=''
    [[ ! -f $1 || ! -r $1 ]] || IFS= read -r -u 0 -k 65536 _tue_text < "$1" || :
    _tue_now+=$_tue_text
}

_tue_follow_in_zsh() {
    emulate -L zsh
    _tue_follow
}

() {
    emulate -L zsh
    chpwd_functions=(${chpwd_functions:#_tue_follow_in_zsh} _tue_follow_in_zsh)
    # First, so that the user's hooks build the prompt from the new environment. Each hook gets the same status.
    precmd_functions=(_tue_follow_in_zsh ${precmd_functions:#_tue_follow_in_zsh})
}
