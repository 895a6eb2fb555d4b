# shellcheck shell=bash
# The bash side of the hook. activate.bash looks after exported variables; this adds all else that a setup file can
# define in a shell.

# Prints each definition as a record: a separator, its kind and name, a line break, and the bash that makes it.
_tue_describe() {
    local IFS=$'\n' _tue_name _tue_names
    declare -Fx
    # shellcheck disable=SC2016
    eval '_tue_names=(' '"${!'{{a..z},{A..Z},_}'@}"' ')'
    for _tue_name in "${_tue_names[@]}"; do
        case $_tue_name in
            _ | _tue* | _TUE_* | BASH* | COMP_* | EPOCH* | *RANDOM | SECONDS | LINENO | FUNCNAME | PIPESTATUS | HISTCMD) ;;
            IFS | PWD | OLDPWD | DIRSTACK | SHELLOPTS | COLUMNS | LINES | TUE_ENV | TUE_ENV_*DIR) ;;
            *) printf '\036%s variable %s\n' "$$" "$_tue_name" && declare -p "$_tue_name" ;;
        esac
    done
    for _tue_name in "${!BASH_ALIASES[@]}"; do
        printf '\036%s alias %s\nalias -- %q' "$$" "$_tue_name" "$_tue_name=${BASH_ALIASES[$_tue_name]}"
    done
    set -f
    for _tue_name in $(compgen -A function; complete -p); do
        case $_tue_name in
            'complete '*) printf '\036%s completion %s\n%s' "$$" "${_tue_name##* }" "$_tue_name" ;;
            _tue_*) ;;
            *) printf '\036%s function %s\n' "$$" "$_tue_name" && declare -f -- "$_tue_name" ;;
        esac
    done
    printf '\036%s end\n' "$$"
}

# Usage: _tue_parse ARRAY RECORDS. It is slow, and so waits until something is to be undone.
_tue_parse() {
    local -
    local -n _tue_into=$1
    local IFS=$'\036' _tue_part _tue_key=start
    set -f
    # shellcheck disable=SC2004 # The array is associative.
    for _tue_part in $2; do
        if [[ $_tue_part == "$$ "*$'\n'* ]]; then
            _tue_key=${_tue_part%%$'\n'*}
            _tue_into[$_tue_key]=${_tue_part:${#_tue_key}+1}
        else
            _tue_into[$_tue_key]+=$'\036'$_tue_part
        fi
    done
}

# Usage: _tue_define KEY CODE. Puts the definition of a record in place; without code, removes the definition.
_tue_define() {
    local _tue_name=${1##* }
    case $1 in
        *' variable '*) unset -v "$_tue_name" && eval "${2/#declare /declare -g }" ;;
        *' function '*) unset -f -- "$_tue_name" && eval "$2" ;;
        *' alias '*) unalias -- "$_tue_name" 2> /dev/null; eval "$2" ;;
        *' completion '*) complete -r -- "$_tue_name" 2> /dev/null; eval "$2" ;;
    esac
}

# Fills the caller's _tue_new and _tue_current with the definitions as they were loaded, and as they are now.
_tue_leave() {
    local -A _tue_old=()
    local _tue_key _tue_code
    if [[ ${_tue_shell_after:-} ]]; then
        _tue_parse _tue_current "$(_tue_describe)"
        _tue_parse _tue_old "$_tue_shell_before"
        _tue_parse _tue_new "$_tue_shell_after"
    fi
    if [[ $_tue_keep == aside ]]; then
        declare -gA _tue_aside_new=() _tue_aside_current=()
        _tue_aside_prompt=$PS1 _tue_aside_tag=$_tue_tag
    fi
    _tue_deactivate
    for _tue_key in "${!_tue_old[@]}" "${!_tue_new[@]}"; do
        _tue_code=${_tue_old[$_tue_key]}
        [[ $_tue_code != "${_tue_new[$_tue_key]}" ]] || continue
        if [[ ${_tue_current[$_tue_key]} == "${_tue_new[$_tue_key]}" ]]; then
            _tue_define "$_tue_key" "$_tue_code"
        elif [[ $_tue_keep == aside ]]; then
            _tue_aside_new[$_tue_key]=${_tue_new[$_tue_key]} _tue_aside_current[$_tue_key]=${_tue_current[$_tue_key]}
        fi
    done
    # Where the user has changed the prompt since, only the tag goes.
    [[ -z ${_tue_tag:-} || -z ${PS1:-} ]] || PS1=${PS1/"$_tue_tag"/}
    unset -v _tue_shell_before _tue_shell_after _tue_tag
    hash -r
}

# Exported functions reach other shells too, which must know them as ours.
_tue_note_functions() {
    local IFS=$'\n' _tue_each _tue_known=${_tue_shell_before%%$'\036'*}
    for _tue_each in ${_tue_shell_after%%$'\036'*}; do
        [[ $_tue_known == *"$_tue_each"$'\n'* ]] || export _TUE_FUNCTIONS+=" ${_tue_each##* }"
    done
}

# Usage: _tue_enter NAME FOLDER
_tue_enter() {
    local _tue_line _tue_env=$1
    if ! _tue_find "$@"; then
        _tue_warn "the environment '$_tue_env' cannot be loaded; 'tue doctor' says why"
        return 1
    fi
    _tue_shell_before=$(_tue_describe)
    _tue_activate "$_tue_env" "$_tue_line"
    if [[ ${TUE_PROMPT:-} == true && ${PS1:-} ]]; then
        _tue_tag="[$TUE_ENV_TAG] "
        PS1=$_tue_tag$PS1
    fi
    _tue_shell_after=$(_tue_describe)
    _tue_note_functions
    return 0
}

# After the same environment has been loaded anew, puts back each definition that the user had changed or removed,
# unless the environment's own definition has changed.
_tue_redo_definitions() {
    local -A _tue_again=()
    local _tue_key
    for _tue_key in "${!_tue_new[@]}"; do
        [[ ${_tue_current[$_tue_key]} != "${_tue_new[$_tue_key]}" ]] || continue
        if [[ $_tue_key == *' variable PS1' ]]; then
            # Setup files build on the prompt that they find, so theirs is never the same again.
            if [[ $_tue_old_tag ]]; then PS1=${_tue_prompt/"$_tue_old_tag"/$_tue_tag}; else PS1=$_tue_tag$_tue_prompt; fi
            continue
        fi
        ((${#_tue_again[@]})) || _tue_parse _tue_again "$_tue_shell_after"
        [[ ${_tue_again[$_tue_key]} != "${_tue_new[$_tue_key]}" ]] || _tue_define "$_tue_key" "${_tue_current[$_tue_key]}"
    done
}

# After a project has been left, does the same for the definitions that were put aside.
_tue_redo_aside() {
    local -A _tue_new=() _tue_current=()
    local _tue_key _tue_prompt=$_tue_aside_prompt _tue_old_tag=$_tue_aside_tag
    for _tue_key in "${!_tue_aside_new[@]}"; do
        _tue_new[$_tue_key]=${_tue_aside_new[$_tue_key]} _tue_current[$_tue_key]=${_tue_aside_current[$_tue_key]}
    done
    unset -v _tue_aside_{new,current,prompt,tag}
    _tue_redo_definitions
}

# Usage: _tue_switch NAME KEEP [FOLDER]. An empty name deactivates. FOLDER is for a project's environment.
# KEEP says what becomes of the user's changes to the active environment:
#   all      they stay if NAME is active already
#   nothing  the setup files win
#   aside    they wait, while the shell is in a project
#   back     those that have waited come back
# Whatever happens here, the shell keeps its errexit and nounset.
_tue_switch() {
    local _tue_flags=${-//[^eu]/} IFS=$' \t\n'
    set +eu
    local _tue_keep=$2 _tue_active=$_TUE_SET_TUE_ENV _tue_prompt=$PS1 _tue_old_tag=$_tue_tag _tue_is_switching=1
    local -A _tue_new=() _tue_current=()
    if _tue_leave && [[ $1 ]] && _tue_enter "$1" "$3"; then
        case $2 in
            all) [[ $1 != "$_tue_active" ]] || _tue_redo_definitions ;;
            back) _tue_redo_aside ;;
        esac || :
    fi
    [[ -z $_tue_flags ]] || set "-$_tue_flags"
}

# Prints the exported variables as commands for any POSIX shell.
_tue_print_exports() {
    local -A _tue_all=()
    local _tue_name _tue_quote="'\\''"
    _tue_exports _tue_all
    for _tue_name in "${!_tue_all[@]}" "${!_TUE_SET_@}" "${!_TUE_WAS_@}" "${!_TUE_OUTSIDE@}"; do
        printf "export %s='%s'\n" "$_tue_name" "${!_tue_name//\'/"$_tue_quote"}"
    done
}

_tue_complete() {
    local _tue_words _tue_found _tue_typed=${COMP_LINE:0:COMP_POINT} _tue_each
    # Bash also splits at = and :, so the line is split again here.
    IFS=$' \t' read -r -a _tue_words <<< "$_tue_typed"
    [[ $_tue_typed != *[[:space:]] ]] || _tue_words+=('')
    _tue_candidates "${_tue_words[@]}"
    _tue_typed=${_tue_words[-1]}
    _tue_typed=${_tue_typed%"${_tue_typed##*[=:]}"}
    COMPREPLY=()
    for _tue_each in "${_tue_found[@]}"; do
        _tue_each=${_tue_each#"$_tue_typed"}
        [[ $_tue_each != *[^[:alnum:]_.+@=/-]* ]] || printf -v _tue_each %q "$_tue_each"
        COMPREPLY+=("$_tue_each")
    done
    [[ ${#COMPREPLY[@]} != 1 || ${COMPREPLY[0]} != *[=/] ]] || compopt -o nospace 2> /dev/null || :
}

# Setup files written for tue-env use these.
_tue-make() { COMP_LINE="tue-make ${COMP_LINE#* }" COMP_POINT=$((COMP_POINT + 8 - ${#1})) _tue_complete; }
_tue-check-env-vars() { [[ ${TUE_ENV:-} && ${TUE_ENV_DIR:-} ]]; }

# shellcheck disable=SC2154 # The text before this file sets it.
complete -o default -F _tue_complete "${_tue_programs[@]}"

# Adds the start of a file to _tue_now.
_tue_add_text() {
    local _tue_text=''
    [[ ! -f $1 || ! -r $1 ]] || IFS= read -r -N 65536 _tue_text < "$1" || :
    _tue_now+=$_tue_text
}

# Passes the status on to the user's later commands in PROMPT_COMMAND.
_tue_at_prompt() {
    local _tue_status=$?
    _tue_follow
    return "$_tue_status"
}

# An exported PROMPT_COMMAND also reaches shells without the hook, where the variable is empty. `&&` keeps errexit from
# acting on the status. Where PROMPT_COMMAND is an array, this adds to its first item. A read-only one stays.
_tue_prompt_hook=_tue_at_prompt
# shellcheck disable=SC2016,SC2179
[[ ${PROMPT_COMMAND[*]:-} == *_tue_prompt_hook* || ${PROMPT_COMMAND:+${PROMPT_COMMAND@a}} == *r* ]] ||
    PROMPT_COMMAND+=${PROMPT_COMMAND:+$'\n'}'${_tue_prompt_hook-} && :'

# bash has no hook for a change of folder, and neither a script nor `cd project && make` meets a prompt.
# A function of the user's stays; then the next prompt or tue command follows the change.
for _tue_each in cd pushd popd; do
    declare -F "$_tue_each" > /dev/null ||
        eval "function $_tue_each { builtin $_tue_each \"\$@\" || return; [[ -z \${_tue_prompt_hook-} ]] || _tue_follow; }"
done
unset -v _tue_each
