# shellcheck shell=bash
# The end of the hook, in what bash and zsh have in common. For fish, a bash runs it.

# Runs the program, then does what it asks of this shell: a verb on the first line of a file, and its object after that.
_tue_run() {
    local _tue_request _tue_status=0 _tue_verb='' _tue_object='' _tue_kind=script
    [[ $- != *i* ]] || _tue_kind=interactive
    [[ -z ${_tue_next_file:-} ]] || _tue_kind=opened
    _tue_follow
    _tue_request=$(command mktemp 2> /dev/null) || _tue_request=/dev/null
    (export _TUE_SHELL=$_tue_request _TUE_SHELL_KIND=$_tue_kind && _tue_launch tue "$@") || _tue_status=$?
    { IFS= read -r _tue_verb && IFS= read -r _tue_object; } < "$_tue_request" || :
    [[ ! -f $_tue_request ]] || command rm -f -- "$_tue_request"
    case $_tue_verb in
        switch) _tue_choose "$_tue_object" ;;
        cd) cd -- "$_tue_object" || return ;;
        leave) _tue_leave_shell "$_tue_object" ;;
    esac
    # A reload has brought the venv's function back.
    [[ $_tue_kind:$_tue_verb != opened:switch ]] || _tue_define_deactivate
    _tue_follow
    return "$_tue_status"
}

# Tells the user at a terminal, and the log of a service that has sourced setup.bash.
_tue_tell_if_not_loaded() {
    [[ ${TUE_ENV_LOADED:-} == false ]] && [[ -t 2 || -n ${_tue_hook:-} ]] || return 0
    if [[ -e /etc/tue-root ]]; then
        printf "tue: '%s' is not loaded, because this shell is inside another, isolated environment.\n" "$TUE_ENV"
    else
        printf "tue: '%s' is isolated, and not loaded here. To go inside, run 'tue env shell' or 'tue run COMMAND'.\n" "$TUE_ENV"
    fi >&2
}

# Sets _tue_wanted to the environment that the shell starts in, and loads that. As in tue-env, the setup files win over
# what the shell has inherited.
_tue_start() {
    local _tue_each _tue_wanted_dir=${TUE_ENV_DIR:-}
    _tue_wanted=${TUE_ENV:-}
    # A project that a parent shell has activated counts only if this shell is in that project too.
    if [[ -n ${_TUE_OUTSIDE+set} && ${_tue_wanted:-project:} == project:* ]] && ! _tue_is_pinned; then
        _tue_wanted=$_TUE_OUTSIDE _tue_wanted_dir=${_TUE_OUTSIDE_DIR:-}
    fi
    export TUE_BIN=$TUE_DIR/bin
    for _tue_each in ~/.local/bin "$TUE_BIN"; do
        [[ :$PATH: == *":$_tue_each:"* ]] || export PATH=$_tue_each:$PATH
    done
    if [[ -z $_tue_wanted && -f $TUE_DIR/user/config/default_env ]]; then
        read -r _tue_wanted < "$TUE_DIR/user/config/default_env" || :
    fi
    _tue_wanted=${_tue_wanted%$'\r'}
    _tue_start_in_project "$_tue_wanted" "$_tue_wanted_dir" && return
    [[ -z $_tue_wanted${_TUE_OUTSIDE+set} ]] || _tue_switch "$_tue_wanted" nothing "$_tue_wanted_dir"
    unset -v _TUE_OUTSIDE _TUE_OUTSIDE_DIR
    _tue_tell_if_not_loaded
}

# tue-env 1.42 defines these as functions, and exports them to the shells that it starts.
# shellcheck disable=SC2154
unset -f "${_tue_programs[@]}" 2> /dev/null || :
function tue { _tue_run "$@"; }
function tue-env { _tue_run env "$@"; }
function tue-get { _tue_run get "$@"; }
function tue-make { _tue_run make "$@"; }

# In this shell, so that the command can be one of the user's functions or aliases.
function _tue-repos-do {
    local _tue_dirs _tue_dir _tue_failed=0
    _tue_dirs=$(_tue_run ws foreach --dry-run -- true) || return
    while IFS= read -r _tue_dir <&9; do
        [[ $_tue_dir ]] || continue
        printf '[%s]\n' "${_tue_dir##*/}"
        (_tue_is_switching=1 && cd -- "$_tue_dir" && eval "$*") || _tue_failed=1
    done 9<<< "$_tue_dirs"
    return "$_tue_failed"
}
