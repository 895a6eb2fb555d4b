# shellcheck shell=bash
# Loads and unloads an environment. The bash hook runs this in the user's shell; zsh and the programs run it in a bash
# of their own, and take its variables. Setup files share this scope, so every name here starts with _tue.

_tue_warn() { printf 'tue: %s\n' "$*" >&2; }

# Sets _tue_line to the first line of a file, however it was saved.
_tue_read_line() {
    _tue_line=
    [[ ! -f $1 ]] || IFS= read -r _tue_line < "$1" || :
    _tue_line=${_tue_line%$'\r'}
    _tue_line=${_tue_line#$'\xef\xbb\xbf'}
    [[ $_tue_line ]]
}

# Sets _tue_line to the folder of the named environment, or else of the active or the default one.
_tue_find() {
    local _tue_name=${1:-${TUE_ENV:-}}
    [[ $_tue_name ]] || { _tue_read_line "$TUE_DIR/user/config/default_env" && _tue_name=$_tue_line; }
    _tue_read_line "$TUE_DIR/user/envs/$_tue_name" && [[ -d $_tue_line ]]
}

# Before each command of a file that might end the shell: undo errexit and nounset, and leave the file instead.
# shellcheck disable=SC2016
_tue_guard='[[ $BASHPID != "$_tue_pid" ]] || {
    set +eu
    [[ $BASH_COMMAND != exit && $BASH_COMMAND != "exit "* && $BASH_COMMAND != "exec "[!0-9\<\>\{]* ]] || {
        _tue_warn "${BASH_SOURCE[0]} would end this shell; the rest of it is skipped"
        return 1
    }
}'

# Sets _tue_text to the text of _tue_file. Succeeds if bash can read the file as it was saved.
_tue_read_script() {
    local _tue_saved _tue_wide=''
    # Only a NUL ends the read early, and UTF-16 has one in its first character.
    if IFS= read -r -d '' _tue_text < "$_tue_file"; then
        case $_tue_text in
            $'\xff\xfe'* | $'\xfe\xff'*) _tue_wide=UTF-16 ;;
            ?) _tue_wide=UTF-16LE ;;
            '') _tue_wide=UTF-16BE ;;
        esac
    fi
    _tue_saved=$_tue_text
    if [[ $_tue_wide ]]; then
        _tue_text=$(iconv -f "$_tue_wide" -t UTF-8 < "$_tue_file") || _tue_warn "$_tue_file cannot be read; save it as UTF-8"
    fi
    while [[ $_tue_text == $'\xef\xbb\xbf'* ]]; do _tue_text=${_tue_text#$'\xef\xbb\xbf'}; done
    if [[ $_tue_text == *$'\r'* ]]; then
        [[ $_tue_text == *$'\n'* ]] || _tue_text=${_tue_text//$'\r'/$'\n'}
        while [[ $_tue_text == *$'\r\n'* ]]; do _tue_text=${_tue_text//$'\r\n'/$'\n'}; done
        _tue_text=${_tue_text%$'\r'}
    fi
    [[ -z $_tue_wide && $_tue_text == "$_tue_saved" ]]
}

# Cleaned text is sourced from a descriptor, so BASH_SOURCE would not lead it to the files beside it.
# shellcheck disable=SC2016
_tue_keep_origin() {
    _tue_origins+=("$_tue_file")
    local _tue_origin="_tue_origins[$((${#_tue_origins[@]} - 1))]"
    _tue_text=${_tue_text//'${BASH_SOURCE[0]'/'${'$_tue_origin}
    _tue_text=${_tue_text//'${BASH_SOURCE%'/'${'$_tue_origin%}
    _tue_origin='${'$_tue_origin'}'
    _tue_text=${_tue_text//'${BASH_SOURCE}'/$_tue_origin}
    _tue_text=${_tue_text//'$BASH_SOURCE'/$_tue_origin}
}

_tue_source() {
    local _tue_file=$1 _tue_text='' _tue_pid=$BASHPID _tue_options=$- _tue_guarded='' _tue_cleaned=''
    set --
    [[ -f $_tue_file ]] || return 0
    _tue_read_script || { _tue_cleaned=1 && _tue_keep_origin; }
    if [[ $_tue_text == *exit* || $_tue_text == *'set -'* || $_tue_text == *'exec '* ]]; then
        _tue_guarded=1
        set -T
        # shellcheck disable=SC2064 # The text is the trap.
        trap "$_tue_guard" DEBUG
    fi
    # shellcheck source=/dev/null
    if [[ $_tue_cleaned ]]; then
        source /dev/fd/9 9<<< "$_tue_text"
    else
        source "$_tue_file"
    fi || :
    [[ -z $_tue_guarded ]] || trap - DEBUG
    [[ $_tue_options == *T* ]] || set +T
    set +eu
}

_tue_load_underlays() {
    local _tue_dirs=() _tue_dir _tue_setup
    [[ ! -f $TUE_ENV_DIR/.env/underlays ]] || mapfile -t _tue_dirs < "$TUE_ENV_DIR/.env/underlays"
    for _tue_dir in "${_tue_dirs[@]%$'\r'}"; do
        [[ $_tue_dir == /* ]] || continue
        for _tue_setup in "$_tue_dir"/{install/,devel/,}setup.bash ''; do [[ ! -f $_tue_setup ]] || break; done
        if [[ $_tue_setup ]]; then _tue_source "$_tue_setup"; else _tue_warn "the underlay $_tue_dir has no setup.bash"; fi
    done
}

# One file at a time, so that a broken one costs only itself.
_tue_load_targets() {
    # shellcheck disable=SC2016 # tue-env 1.42 leaves this unquoted.
    local _tue_lines=() _tue_each _tue_bare='${TUE_ENV_DIR}/'
    [[ ! -f $TUE_ENV_DIR/.env/setup/target_setup.bash ]] || mapfile -t _tue_lines < "$TUE_ENV_DIR/.env/setup/target_setup.bash"
    for _tue_each in "${_tue_lines[@]}"; do
        case $_tue_each in
            "source $_tue_bare"*) _tue_source "$TUE_ENV_DIR/${_tue_each#"source $_tue_bare"}" ;;
            'source '*) eval "_tue_$_tue_each" ;;
        esac
    done
}

_tue_load_venv() {
    local _tue_venv=$TUE_ENV_DIR/.env/venv
    [[ -d $_tue_venv ]] || _tue_venv=$TUE_ENV_DIR/.venv/$TUE_ENV
    [[ -f $_tue_venv/bin/activate ]] || return 0
    # shellcheck disable=SC2034 # The venv's script reads it.
    [[ $- == *i* && ${TUE_PROMPT:-} != true ]] || local VIRTUAL_ENV_DISABLE_PROMPT=1
    _tue_source "$_tue_venv/bin/activate"
    export VIRTUAL_ENV_PROMPT=$TUE_ENV
}

# Usage: _tue_load_settings NAME FOLDER
_tue_load_settings() {
    export TUE_ENV=$1 TUE_ENV_DIR=$2 TUE_ENV_TARGETS_DIR=$2/.env/targets TUE_ENV_WS_DIR=$2/system
    _tue_source "$TUE_ENV_DIR/.env/setup/user_setup.bash"
}

_tue_load() {
    _tue_load_settings "$@"
    export TUE_ENV_REPOS_DIR=${TUE_ENV_REPOS_DIR:-$TUE_ENV_DIR/repos}
    case ${TUE_ENV_ROS_VERSION:+set}:${TUE_ENV_ROS_DISTRO:-} in
        set:* | :) ;;
        :groovy | :hydro | :indigo | :jade | :kinetic | :lunar | :melodic | :noetic | :one) export TUE_ENV_ROS_VERSION=1 ;;
        *) export TUE_ENV_ROS_VERSION=2 ;;
    esac
    _tue_load_venv
    _tue_load_underlays
    _tue_load_targets
    _tue_source "$TUE_ENV_DIR/.env/setup/net_setup.bash"
    # Prompts expand what they hold, so the tag keeps to harmless characters.
    TUE_ENV_TAG=$TUE_ENV${TUE_ENV_ROS_DISTRO:+ $TUE_ENV_ROS_DISTRO}${TUE_ENV_NET:+ $TUE_ENV_NET}
    export TUE_ENV_TAG=${TUE_ENV_TAG//[^[:alnum:] _.:@+-]/_}
}

# Fills the associative array named by $1 with the exported variables.
_tue_exports() {
    local -n _tue_into=$1
    local _tue_name _tue_names
    # shellcheck disable=SC2016
    eval '_tue_names=(' '"${!'{{a..z},{A..Z},_}'@}"' ')'
    for _tue_name in "${_tue_names[@]}"; do
        case $_tue_name in _ | _tue* | _TUE_* | BASH* | SHELLOPTS | SHLVL | PWD | OLDPWD | PS1) continue ;; esac
        # shellcheck disable=SC2004 # The array is associative.
        [[ ${!_tue_name@a} != *x* ]] || _tue_into[$_tue_name]=${!_tue_name}
    done
}

# Loads an environment, and notes each variable's value before and after in _TUE_WAS_NAME and _TUE_SET_NAME. Those are
# exported, so that a shell or a program started from this one can undo the activation too.
_tue_activate() {
    local -A _tue_before=() _tue_after=()
    local _tue_name _tue_each
    _tue_exports _tue_before
    _tue_load "$@"
    _tue_exports _tue_after
    for _tue_name in "${!_tue_before[@]}" "${!_tue_after[@]}"; do
        [[ ${_tue_before[$_tue_name]+=}${_tue_before[$_tue_name]} != "${_tue_after[$_tue_name]+=}${_tue_after[$_tue_name]}" ]] || continue
        [[ -z ${_tue_before[$_tue_name]+set} ]] || export "_TUE_WAS_$_tue_name=${_tue_before[$_tue_name]}"
        [[ -z ${_tue_after[$_tue_name]+set} ]] || export "_TUE_SET_$_tue_name=${_tue_after[$_tue_name]}"
    done
    # Loading the same environment anew leaves what the user had overridden, unless the environment's value has changed.
    for _tue_each in "${_tue_overridden[@]}"; do
        _tue_name=${_tue_each%%=*}
        [[ $_tue_each != "$_tue_name=$1=${_tue_after[$_tue_name]}" ]] || export "$_tue_name=${_tue_before[$_tue_name]}"
    done
    unset -v _tue_overridden
}

# Takes out of the list _tue_now what activation added to it, and puts back what activation took out.
_tue_undo_list() {
    local _tue_item _tue_items _tue_rest=:$_tue_was: _tue_list=:$_tue_now:
    IFS=: read -r -d '' -a _tue_items <<< "$_tue_set:"
    for _tue_item in "${_tue_items[@]:0:${#_tue_items[@]}-1}"; do
        if [[ $_tue_rest == *":$_tue_item:"* ]]; then
            _tue_rest=${_tue_rest/":$_tue_item:"/:}
        else
            _tue_list=${_tue_list/":$_tue_item:"/:}
        fi
    done
    [[ -z $_tue_was ]] || _tue_list+=${_tue_rest#:}
    _tue_list=${_tue_list#:}
    _tue_now=${_tue_list%:}
}

# Sets _tue_now to a value without activation's part in it. The user has changed that value since.
_tue_merge() {
    local _tue_gap=' ' _tue_whole
    [[ $1 != *PATH* && $1 != *_DIRS && $_tue_set != /*:/* ]] || _tue_gap=:
    _tue_whole=$_tue_gap$_tue_now$_tue_gap
    if [[ $_tue_set && $_tue_whole == *"$_tue_gap$_tue_set$_tue_gap"* ]]; then
        _tue_now=${_tue_whole%%"$_tue_gap$_tue_set$_tue_gap"*}$_tue_gap${_tue_was:+$_tue_was$_tue_gap}${_tue_whole#*"$_tue_gap$_tue_set$_tue_gap"}
        _tue_now=${_tue_now#"$_tue_gap"}
        _tue_now=${_tue_now%"$_tue_gap"}
    elif [[ $_tue_gap == : ]]; then
        _tue_undo_list
    fi
}

# Undoes what activation did to the exported variables, and keeps what was changed since.
_tue_deactivate() {
    local _tue_name _tue_old _tue_new _tue_was _tue_set _tue_now _tue_left=${TUE_ENV:-}
    _tue_overridden=()
    for _tue_name in "${!_TUE_SET_@}" "${!_TUE_WAS_@}"; do
        [[ ${!_tue_name+set} ]] || continue
        _tue_name=${_tue_name#_TUE_???_} _tue_old=_TUE_WAS_$_tue_name _tue_new=_TUE_SET_$_tue_name
        _tue_was=${!_tue_old} _tue_set=${!_tue_new} _tue_now=${!_tue_name}
        if [[ ${!_tue_name+=}$_tue_now == "${!_tue_new+=}$_tue_set" ]]; then
            if [[ ${!_tue_old+set} ]]; then export "$_tue_name=$_tue_was"; else unset -v "$_tue_name"; fi
        elif [[ $_tue_now && $_tue_set ]]; then
            _tue_merge "$_tue_name"
            [[ $_tue_now != "${!_tue_name}" || $_tue_name == TUE_ENV ]] || _tue_overridden+=("$_tue_name=$_tue_left=$_tue_set")
            if [[ $_tue_now || ${!_tue_old+set} ]]; then export "$_tue_name=$_tue_now"; else unset -v "$_tue_name"; fi
        fi
        unset -v "$_tue_old" "$_tue_new"
    done
    for _tue_name in ${_TUE_FUNCTIONS:-}; do unset -f -- "$_tue_name"; done
    unset -v TUE_ENV TUE_ENV_{DIR,TARGETS_DIR,WS_DIR} _TUE_FUNCTIONS
}
