# shellcheck shell=bash
# shellcheck disable=SC2317 # The functions here are for the script to call.
# Usage: bash run-script.bash SCRIPT CALL...
# Sources a target's install.bash, with a tue-install-CALL function for each CALL.

# Scripts use descriptor 3 for their own ends.
exec {_TUE_PIPE}>&3 3>&-
export _TUE_PIPE _TUE_RUN=$PPID
_tue_shell=$BASHPID
_tue_script=$1
# shellcheck source=shell/calls.bash
source "${BASH_SOURCE[0]%/*}/calls.bash"

for _tue_name in "${@:2}"; do
    case $_tue_name in
        debug | info | warning | error) eval "tue-install-$_tue_name() { _tue_message $_tue_name \"\$@\"; }" ;;
        *) eval "tue-install-$_tue_name() { _tue_call $_tue_name \"\$@\"; }" ;;
    esac
done

# shellcheck source=shell/in-isolation.bash
[[ ! ${_TUE_IN_ROOT:-} ]] || source "${BASH_SOURCE[0]%/*}/in-isolation.bash"

tue-install-echo() { _tue_print "[$TUE_INSTALL_CURRENT_TARGET]: $*"; }
tue-install-tee() { _tue_print "$*"; }
tue-install-pipe() {
    printf '[%s]: %s\n' "$TUE_INSTALL_CURRENT_TARGET" "$*"
    "$@" 2>&1 | command -p tee >(_tue_log)
    return "${PIPESTATUS[0]}"
}
_git_https_or_ssh() { _tue_call preferred-url "$@"; }
_git_url_to_repos_dir() { _tue_call clone-path "$@"; }

# These work even where this package is not on PATH.
tue-env() { "$_TUE_NODE" "$_TUE_MAIN" env "$@"; }
tue-get() { "$_TUE_NODE" "$_TUE_MAIN" get "$@"; }
tue-make() { "$_TUE_NODE" "$_TUE_MAIN" make "$@"; }
tue-make-test() { tue-make test "$@"; }
tue-make-test-result() { tue-make test-result "$@"; }
export -f tue-env tue-get tue-make tue-make-test tue-make-test-result

_tue_save_exports() { /usr/bin/env -0 >| "$_TUE_BRIDGE/exports"; }
_tue_save_line() { [[ $2 != "$_tue_script" ]] || printf %s "$1" >| "$_TUE_BRIDGE/line"; }

# Usage: _tue_save_failure STATUS COMMAND PIPESTATUS..., from the ERR trap.
# Tells src/run/scripts/errexit.ts where `set -e` is about to end this shell or subshell.
_tue_save_failure() {
    [[ $- == *e* ]] || return 0
    local IFS=' ' _tue_file=failure _tue_frame
    [[ $BASHPID == "$_tue_shell" ]] || _tue_file='subshell-failure'
    {
        printf '%s\0' "$1" "$2" "${*:3}" "$PWD"
        for ((_tue_frame = 1; _tue_frame < ${#BASH_SOURCE[@]}; _tue_frame++)); do
            printf '%s:%s\0' "${BASH_LINENO[_tue_frame - 1]}" "${BASH_SOURCE[_tue_frame]}"
        done
    } >| "$_TUE_BRIDGE/$_tue_file"
}

# Usage: _tue_save_ending STATUS, from the EXIT trap.
# Where the script has replaced the ERR trap, bash tells neither the command nor its line.
_tue_save_ending() {
    [[ $- == *e* && $1 != 0 && ! -e $_TUE_BRIDGE/failure && ! ${_tue_exits:-} ]] || return 0
    [[ $(trap -p ERR) == *_tue_save_failure* ]] || printf '%s\0' "$1" >| "$_TUE_BRIDGE/failure"
}

exit() {
    local _tue_status=${1:-$?}
    _tue_exits=yes
    if [[ $BASHPID == "$_tue_shell" ]]; then
        _tue_save_exports
        _tue_save_line "${BASH_LINENO[0]}" "${BASH_SOURCE[1]}"
    fi
    builtin exit "$_tue_status"
}

_tue_source() {
    # The script's last status does not count, even where it has turned on errexit.
    trap '((${#BASH_SOURCE[@]} > 2)) || set +e' RETURN
    # With errtrace, the ERR trap also runs in functions and subshells.
    set -o errtrace
    trap '_tue_save_failure "$?" "$BASH_COMMAND" "${PIPESTATUS[@]}"' ERR
    trap '_tue_save_ending "$?"' EXIT
    # shellcheck source=/dev/null
    source "$_tue_script"
    return 0
}

_tue_source
_tue_save_exports
builtin exit 0
