# shellcheck shell=bash disable=SC2154 # activate.bash and hook.sh set the other variables.
# What hook.fish runs in a bash. The outcome is a report: for each record a kind, a name and a value, each ended by a NUL.

shopt -s expand_aliases
declare -A _tue_inherited=()

# Following the current folder is the job of hook.fish.
_tue_follow() { :; }
_tue_start_in_project() { return 1; }

# Usage: _tue_record KIND [NAME [VALUE]]
_tue_record() { printf '%s\0' "$1" "${2:-}" "${3:-}"; }

# As _tue_exports, with the variables that let a later bash undo the activation.
_tue_all_exports() {
    local -n _tue_all=$1
    local _tue_name
    _tue_exports "$1"
    # shellcheck disable=SC2004 # The array is associative.
    for _tue_name in "${!_TUE_@}"; do _tue_all[$_tue_name]=${!_tue_name}; done
}

# Reports only what has changed, so that the user's other variables keep their scope and stay lists.
_tue_report_exports() {
    local -A _tue_final=()
    local _tue_name
    _tue_all_exports _tue_final
    for _tue_name in "${!_tue_inherited[@]}"; do
        [[ ${_tue_final[$_tue_name]+set} ]] || _tue_record erase "$_tue_name"
    done
    for _tue_name in "${!_tue_final[@]}"; do
        [[ ${_tue_inherited[$_tue_name]+=}${_tue_inherited[$_tue_name]} != "=${_tue_final[$_tue_name]}" ]] || continue
        _tue_record export "$_tue_name" "${_tue_final[$_tue_name]}"
    done
}

_tue_drop_functions() {
    local _tue_names
    mapfile -t _tue_names < <(compgen -A function -X '_tue_*')
    unset -f -- "${_tue_names[@]}"
}

# Usage: _tue_report_switch COMMAND... The command is _tue_start or _tue_switch. Stdin has the entries of
# _tue_unchanged: as arguments, every user of the machine could read these values.
_tue_report_switch() {
    local _tue_each _tue_names
    mapfile -d '' -t _tue_unchanged
    _tue_all_exports _tue_inherited
    # Only the functions of setup files are to be reported.
    _tue_drop_functions
    # shellcheck disable=SC2317 # The command calls it.
    _tue_switch() {
        local _tue_keep=$2 _tue_line
        _tue_deactivate
        [[ $1 ]] || return 0
        if _tue_find "$1" "${3:-}"; then
            _tue_activate "$1" "$_tue_line"
        else
            _tue_warn "the environment '$1' cannot be loaded; 'tue doctor' says why"
        fi
    }
    "$@" >&2

    _tue_report_exports
    for _tue_each in "${_tue_unchanged[@]}"; do _tue_record unchanged '' "$_tue_each"; done
    for _tue_each in "${!BASH_ALIASES[@]}"; do _tue_record alias "$_tue_each"; done
    mapfile -t _tue_names < <(compgen -A function -X '_tue_*')
    for _tue_each in "${_tue_names[@]}"; do _tue_record function "$_tue_each"; done
    _tue_record end
}

# Usage: _tue_report_call FILE NAME ARGUMENT... Runs an alias or a function, and writes the report to the file.
# The environment is loaded only for its definitions: the command gets exactly the variables of the fish.
_tue_report_call() {
    local _tue_name _tue_names _tue_line _tue_status _tue_folder=$PWD _tue_asked=()
    _tue_report_file=$1
    # After Ctrl-C, fish does not come back to delete the file.
    trap 'command rm -f -- "$_tue_report_file"' EXIT
    _tue_all_exports _tue_inherited
    local -A _tue_saved=()
    mapfile -t _tue_names < <(compgen -e)
    for _tue_name in "${_tue_names[@]}"; do _tue_saved[$_tue_name]=${!_tue_name}; done
    {
        _tue_deactivate
        _tue_find "${_tue_inherited[TUE_ENV]}" "${_tue_inherited[TUE_ENV_DIR]}" &&
            _tue_load "${_tue_inherited[TUE_ENV]}" "$_tue_line"
        mapfile -t _tue_names < <(compgen -e)
        unset -v "${_tue_names[@]}"
        for _tue_name in "${!_tue_saved[@]}"; do export "$_tue_name=${_tue_saved[$_tue_name]}"; done
        builtin cd -- "$_tue_folder" || :
    } &> /dev/null < /dev/null
    # shellcheck disable=SC2317 # _tue_run calls it.
    _tue_choose() { _tue_asked=("$1"); }

    _tue_invoke "${@:2}"
    _tue_status=$?
    {
        _tue_report_exports
        [[ $PWD == "$_tue_folder" ]] || _tue_record cd '' "$PWD"
        ((${#_tue_asked[@]} == 0)) || _tue_record switch '' "${_tue_asked[0]}"
    } >| "$_tue_report_file"
    # shellcheck disable=SC2016
    [[ $(trap -p EXIT) != *'$_tue_report_file'* ]] || trap - EXIT
    return "$_tue_status"
}
