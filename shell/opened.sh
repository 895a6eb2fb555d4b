# shellcheck shell=bash disable=SC1090,SC2154
# For a bash or zsh that `tue env shell` has opened. The text before this file sets:
#
# _tue_own_name, _tue_own_dir  the environment
# _tue_own_files               the folder of the start-up files, which also has the hooks
#
# _tue_next_file is set once the user's own files have run. It tells the hook that this shell can be left.

# Usage: _tue_leave_shell NAME. The program that has opened this shell then switches to NAME, unless that is empty.
_tue_leave_shell() {
    printf '%s\n' "$1" >| "$_tue_next_file"
    builtin exit 0
}

# A venv's own function would leave the shell open, and the environment half loaded.
# shellcheck disable=SC2317 # The user calls it.
_tue_define_deactivate() { function deactivate { _tue_leave_shell ''; }; }

# Usage: _tue_open HOOK_FILE. The user's files may have loaded no hook, an older hook, or another environment.
_tue_open() {
    export TUE_PROMPT=true
    if ! typeset -f _tue_tell_if_not_loaded > /dev/null; then
        export TUE_ENV=$_tue_own_name TUE_ENV_DIR=$_tue_own_dir
        . "$_tue_own_files/$1"
    fi
    [[ ${TUE_ENV_DIR:-} == "$_tue_own_dir" ]] || _tue_switch "$_tue_own_name" nothing "$_tue_own_dir"
    _tue_next_file=$_tue_own_files/next
    _tue_define_deactivate
}

# The user's files or a theme may have replaced the prompt. A shell with stopped jobs may have refused to leave.
_tue_at_own_prompt() {
    local _tue_status=$?
    [[ ! -s $_tue_next_file ]] || : >| "$_tue_next_file"
    typeset -f deactivate > /dev/null || _tue_define_deactivate
    if [[ -n ${TUE_ENV_TAG:-} && ${PS1:-} != *"[$TUE_ENV_TAG] "* ]]; then
        _tue_tag="[$TUE_ENV_TAG] "
        PS1=$_tue_tag${PS1:-}
    fi
    return "$_tue_status"
}

