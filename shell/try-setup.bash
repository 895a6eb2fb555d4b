# shellcheck shell=bash
# shellcheck disable=SC2317 # activate.bash calls these functions.
# Usage: bash try-setup.bash NAME FOLDER
# Loads an environment as a shell does. On stderr, a line `tue-setup-start FILE` comes before each setup file's
# messages, and a line `tue-setup-status STATUS` after them.

# shellcheck source=shell/activate.bash
source "${BASH_SOURCE[0]%/*}/activate.bash"
shopt -s expand_aliases
exec {_tue_report}>&2
eval "_tue_usual$(declare -f _tue_source)"

_tue_source() {
    [[ -f $1 ]] || return 0
    printf '\ntue-setup-start %s\n' "$1" >&"$_tue_report"
    # The usual function drops the file's status.
    source() {
        unset -f source
        # shellcheck source=/dev/null
        builtin source "$@"
        printf '\ntue-setup-status %s\n' "$?" >&"$_tue_report"
    }
    _tue_usual_tue_source "$1"
}

_tue_activate "$1" "$2"
printf '\ntue-setup-done\n' >&"$_tue_report"
