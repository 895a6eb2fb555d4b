# shellcheck shell=bash
# The script's end of the bridge in src/run/scripts/bridge.ts. It passes calls on, and holds no installer logic.

# Usage: _tue_call NAME [ARGUMENT...], from a function that the script called.
_tue_call() {
    _tue_count=$((${_tue_count:-0} + 1))
    local IFS=$' \t\n' _tue_id=$BASHPID.$_tue_count _tue_ready _tue_status=1 _tue_frame=1 _tue_tested=0
    local _tue_base=$_TUE_BRIDGE/$_tue_id
    while [[ ${BASH_SOURCE[_tue_frame]:-} == "${BASH_SOURCE[0]%/*}"/* ]]; do _tue_frame=$((_tue_frame + 1)); done
    {
        printf '%s\0' "${BASH_SOURCE[_tue_frame]:-}" "${BASH_LINENO[_tue_frame - 1]}" "$PWD" \
            "${TUE_INSTALL_CURRENT_TARGET:-}" "${TUE_INSTALL_CURRENT_TARGET_DIR:-}" "${TUE_INSTALL_PKG_DIR:-}" "$#" "$@"
        # What a subshell exports ends with it, and a message needs no variables.
        if [[ $BASHPID == "${_tue_shell:-}" && ! $1 =~ ^(debug|info|warning)$ ]]; then /usr/bin/env -0; fi
    } >| "$_tue_base.call"
    [[ -p $_tue_base.ready ]] || command -p mkfifo -- "$_tue_base.ready" || exit 1
    exec {_tue_ready}<> "$_tue_base.ready"
    printf 'call %s\n' "$_tue_id" >&"$_TUE_PIPE"
    until read -r -t 5 -u "$_tue_ready" _; do
        kill -0 "$_TUE_RUN" 2> /dev/null || exit 1
    done
    exec {_tue_ready}>&-
    # shellcheck source=/dev/null
    source "$_tue_base.reply" || exit 1
    [[ $_tue_status == failed ]] || return "$_tue_status"

    # A failure ends the script unless the script tests for it. Bash runs an ERR trap only where it does not.
    local -
    set +e
    (
        trap 'exit 0' ERR
        false
        exit 1
    )
    _tue_tested=$?
    ((_tue_tested)) && return 1
    printf 'fatal %s\n' "$_tue_id" >&"$_TUE_PIPE"
    exit 1
}

_tue_log() {
    local _tue_line
    while IFS= read -r _tue_line || [[ $_tue_line ]]; do printf 'log %s\n' "$_tue_line"; done >&"$_TUE_PIPE"
}

_tue_print() {
    printf '%b\n' "$1"
    _tue_log <<< "$1"
}

_tue_message() {
    local _tue_text
    printf -v _tue_text '%b' "${*:2}"
    _tue_call "$1" "$_tue_text"
}
