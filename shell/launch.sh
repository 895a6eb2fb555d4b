# shellcheck shell=sh disable=SC2154 # The text before this file says where the installation is.
# Usage: _tue_launch PROGRAM ARGUMENT... Replaces this process with one of the package's programs.
# Node or the package may have moved since this text was saved.
_tue_launch() {
    _tue_program=$1
    # Inside an isolated environment, the saved path may be another Node.
    [ ! -x "/run/tue/bin/$1" ] || { shift && exec "/run/tue/bin/$_tue_program" "$@"; }
    _tue_script=${_tue_main%/*}/$1.js
    shift
    if [ -x "$_tue_node" ] && [ -f "$_tue_script" ]; then exec "$_tue_node" "$_tue_script" "$@"; fi

    [ ! -x "$_tue_node" ] || PATH=$PATH:${_tue_node%/*}
    _tue_rest=$PATH:
    while [ -n "$_tue_rest" ]; do
        _tue_found=${_tue_rest%%:*}/$_tue_program
        _tue_rest=${_tue_rest#*:}
        # A launcher would only come back here.
        case $_tue_found in */user/launchers/*) continue ;; esac
        if [ -x "$_tue_found" ]; then exec "$_tue_found" "$@"; fi
    done
    if [ -f "$_tue_script" ] && command -v node > /dev/null; then exec node "$_tue_script" "$@"; fi
    echo "tue: $_tue_node or $_tue_script is gone; run 'tue bootstrap' where the program works" >&2
    exit 127
}
