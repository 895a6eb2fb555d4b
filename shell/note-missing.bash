# shellcheck shell=bash
# shellcheck disable=SC2317 # Bash and the scripts call these functions.
# `tue targets test` names this file in BASH_ENV. It notes each program that a target's script starts and the system lacks.
[[ ${_TUE_BRIDGE:-} ]] || return 0

# Usage: _tue_note_missing PROGRAM. Appends a line of tab-separated fields: the program, then LINE:FILE for each caller.
_tue_note_missing() {
    local _tue_text=${1//[$'\t\n']/ } _tue_frame _tue_file
    for ((_tue_frame = 2; _tue_frame < ${#BASH_SOURCE[@]}; _tue_frame++)); do
        _tue_file=${BASH_SOURCE[_tue_frame]}
        [[ $_tue_file == /* ]] || _tue_file=$PWD/$_tue_file
        # A script with CRLF or a BOM runs as a cleaned copy.
        [[ $_tue_file != "$_TUE_BRIDGE"/* ]] || _tue_file=${TUE_INSTALL_CURRENT_TARGET_DIR%/*}${_tue_file#"$_TUE_BRIDGE"}
        _tue_text+=$'\t'${BASH_LINENO[_tue_frame - 1]}:$_tue_file
    done
    printf '%s\n' "$_tue_text" >> "$_TUE_MISSING"
}

command_not_found_handle() {
    _tue_note_missing "$1"
    printf '%s: line %s: %s: command not found\n' "${BASH_SOURCE[1]:-bash}" "${BASH_LINENO[0]}" "$1" >&2
    return 127
}

sudo() { _tue_watch_sudo sudo "$@"; }
# in-isolation.bash replaces that function with its own, which uses this runner.
# shellcheck disable=SC2034
_tue_sudo_runner=_tue_watch_sudo

# Usage: _tue_watch_sudo sudo ARGUMENT... sudo looks for the program itself, and a script may hide its message.
_tue_watch_sudo() {
    local _tue_status=0
    shift
    command sudo "$@" || _tue_status=$?
    ((_tue_status == 1)) || return "$_tue_status"
    while [[ ${1:-} == -* || ${1:-} == *=* ]]; do
        case $1 in
            -[elv] | --edit | --list | --validate) return 1 ;;
            --user | --group | --chdir | --prompt) shift ;;
            --*) ;;
            -[CDgpRTUu] | -[EHn]*[gu]) shift ;;
        esac
        shift || return 1
    done
    # shellcheck disable=SC2016
    (($# == 0)) || command sudo sh -c 'command -v -- "$1"' sh "$1" &> /dev/null || _tue_note_missing "$1"
    return 1
}
