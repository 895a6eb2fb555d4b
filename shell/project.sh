# shellcheck shell=bash disable=SC2154 # find-project.sh sets _tue_root.
# Activates the project of the current folder, in bash and zsh. project.fish does the same for fish.
# Only the program decides whether a project is trusted. The shell asks it on entering a project, and again when the
# project's tue.yaml or its record of trust has changed. At any other time, nothing here starts a process.
#
# _TUE_OUTSIDE     the environment to go back to; it is set while a project has taken the place of that environment
# _tue_project     the project that the program was last asked about
# _tue_trust_file  the record of trust of that project
# _tue_seen        the text of that record and of tue.yaml
# _tue_granted     the folder of the environment that the program allowed, and _tue_granted_name its name
# _tue_notice      why the program allowed none

_tue_forget_project() { _tue_project='' _tue_trust_file='' _tue_seen='' _tue_granted='' _tue_granted_name='' _tue_notice=''; }

# An install script keeps the environment of its run, in any folder.
_tue_is_pinned() { [[ -n ${_TUE_PINNED:-}${_TUE_UNLISTED:-} ]]; }

# Sets _tue_now to what _tue_seen would be now.
_tue_look() {
    _tue_now=
    _tue_add_text "$_tue_trust_file"
    _tue_add_text "$_tue_root/tue.yaml"
}

# Sets _tue_project to the real path of _tue_root, which stays right when the current folder is deleted.
_tue_note_project() {
    local _tue_steps=$_tue_root
    _tue_project=$(builtin pwd -P 2> /dev/null) || :
    while [[ $_tue_steps == */.. ]]; do _tue_steps=${_tue_steps%/..} _tue_project=${_tue_project%/*}; done
    _tue_project+=/
    [[ $_tue_project -ef $_tue_root ]] || _tue_project=$PWD/$_tue_root
}

# Asks the program about the project in _tue_root.
_tue_ask() {
    local _tue_answer _tue_end='' _tue_now _tue_told=''
    [[ ! $_tue_root -ef $_tue_project ]] || _tue_told=$_tue_notice
    _tue_answer=$(export _TUE_SHELL_KIND=script && _tue_launch tue env trust --for-hook < /dev/null) || :
    {
        IFS= read -r _tue_trust_file && IFS= read -r _tue_granted_name && IFS= read -r _tue_granted &&
            IFS= read -r _tue_notice && IFS= read -r _tue_end
    } <<< "$_tue_answer" || :
    if [[ $_tue_end != end ]]; then
        _tue_forget_project
        _tue_notice="the project here is not activated; 'tue env trust --status' says why"
    fi
    _tue_note_project
    _tue_look
    _tue_seen=$_tue_now
    # A script's `$(cd DIR && pwd)` is not a visit.
    [[ ${BASH_SUBSHELL:-${ZSH_SUBSHELL:-0}} == "$_tue_depth" || -t 1 ]] || return 0
    [[ -z $_tue_notice || $_tue_notice == "$_tue_told" ]] || printf 'tue: %s\n' "$_tue_notice" >&2
}

# Makes the shell agree with _tue_granted. The output and the input belong to the command that changed the folder.
_tue_obey() {
    if [[ -z $_tue_granted ]]; then
        [[ -z ${_TUE_OUTSIDE+set} ]] || _tue_switch "$_TUE_OUTSIDE" back "${_TUE_OUTSIDE_DIR:-}"
    elif [[ -z ${_TUE_OUTSIDE+set} ]]; then
        _tue_switch "$_tue_granted_name" aside "$_tue_granted"
    elif [[ $_tue_granted == "${TUE_ENV_DIR:-}" ]]; then
        _tue_switch "$_tue_granted_name" all "$_tue_granted"
    else
        _tue_switch "$_tue_granted_name" nothing "$_tue_granted"
    fi >&2 < /dev/null
}

# Runs after each change of folder, before each prompt, and around each tue command.
# While the answer stays the same, so does a `tue env switch` or `deactivate` of the user's.
_tue_follow() {
    [[ -z ${_tue_is_switching:-} ]] && ! _tue_is_pinned || return 0
    local _tue_root _tue_now _tue_before=$_tue_granted
    if _tue_find_project; then
        _tue_look
        [[ ! $_tue_root -ef $_tue_project || $_tue_now != "$_tue_seen" ]] || return 0
        _tue_ask
    else
        _tue_forget_project
    fi
    [[ $_tue_granted == "$_tue_before" ]] || _tue_obey
}

# Usage: _tue_choose NAME. Does a switch or a reload that the program has asked for.
_tue_choose() {
    local _tue_root
    if [[ $1 != project:* ]]; then
        _tue_switch "$1" all
    elif ! _tue_is_pinned && _tue_find_project; then
        _tue_ask
        _tue_obey
    elif [[ $1 == "${TUE_ENV:-}" ]]; then
        _tue_switch "$1" all "${TUE_ENV_DIR:-}"
    fi
}

# Usage: _tue_start_in_project NAME FOLDER. In a trusted project, the named environment waits until the project is left.
_tue_start_in_project() {
    local _tue_root
    _tue_forget_project
    _tue_depth=${BASH_SUBSHELL:-${ZSH_SUBSHELL:-0}}
    ! _tue_is_pinned && _tue_find_project || return 1
    _tue_ask
    [[ -n $_tue_granted ]] || return 1
    export _TUE_OUTSIDE="$1" _TUE_OUTSIDE_DIR="$2"
    _tue_switch "$_tue_granted_name" nothing "$_tue_granted"
}

# In zsh, each call of a setup file's function loads the setup files anew, and a pull may have changed them.
_tue_may_call() {
    local _tue_root
    [[ -n $_tue_granted && $_tue_granted == "${TUE_ENV_DIR:-}" ]] && _tue_find_project || return 0
    _tue_ask
    [[ $_tue_granted != "$TUE_ENV_DIR" ]] || return 0
    _tue_obey
    return 1
}
