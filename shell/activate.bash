# shellcheck shell=bash
# Loads and unloads an environment. The bash hook runs this in the user's shell; zsh, fish and the programs run it in
# a bash of their own, and take its variables. Setup files share this scope, so every name here starts with _tue.

_tue_warn() { printf 'tue: %s\n' "$*" >&2; }

# Sets _tue_line to the first line of a file, however it was saved.
_tue_read_line() {
    _tue_line=
    [[ ! -f $1 ]] || IFS= read -r _tue_line < "$1" || :
    _tue_line=${_tue_line%$'\r'}
    _tue_line=${_tue_line#$'\xef\xbb\xbf'}
    [[ $_tue_line ]]
}

# Usage: _tue_find NAME [FOLDER]. Sets _tue_line to the folder of the named environment, or else of the active or the
# default one. A project's environment is not registered, so the caller gives its folder.
_tue_find() {
    local _tue_name=${1:-${TUE_ENV:-}}
    if [[ $_tue_name == project:* ]]; then
        _tue_line=${2:-}
        [[ -d $_tue_line ]]
        return
    fi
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

# Usage: _tue_name_environment NAME FOLDER
_tue_name_environment() { export TUE_ENV=$1 TUE_ENV_DIR=$2 TUE_ENV_TARGETS_DIR=$2/.env/targets TUE_ENV_WS_DIR=$2/system; }

# Usage: _tue_load_settings NAME FOLDER
_tue_load_settings() {
    _tue_name_environment "$@"
    _tue_source "$TUE_ENV_DIR/.env/setup/user_setup.bash"
}

# Usage: _tue_sees_system_of FOLDER. Succeeds if this shell has the system that the environment was installed for.
# The rules are those of requireSystemOf in src/environment/isolation/system.ts.
_tue_sees_system_of() {
    if [[ -e $1/.env/system.json ]]; then
        [[ -e /etc/tue-root && / -ef $1/.env/rootfs ]]
    else
        [[ ! -e /etc/tue-root || $1 == "${_TUE_UNLISTED:-}" ]]
    fi
}

# Prompts expand what they hold, so the tag keeps to harmless characters.
_tue_set_tag() { export TUE_ENV_TAG=${1//[^[:alnum:] _.:@+-]/_}; }

# The files of an environment are wrong for another system. Such an environment is only named, so that tue commands mean it.
_tue_load() {
    if ! _tue_sees_system_of "$2"; then
        _tue_name_environment "$@"
        export TUE_ENV_LOADED=false
        _tue_set_tag "$1 not loaded"
        return
    fi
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
    local _tue_place=''
    [[ ! -e /etc/tue-root ]] || _tue_place=' isolated'
    _tue_set_tag "$TUE_ENV${TUE_ENV_ROS_DISTRO:+ $TUE_ENV_ROS_DISTRO}${TUE_ENV_NET:+ $TUE_ENV_NET}$_tue_place"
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
    local _tue_name _tue_same=()
    [[ $1 == project:* ]] || _tue_forget_outside
    _tue_exports _tue_before
    _tue_load "$@"
    _tue_exports _tue_after
    for _tue_name in "${!_tue_before[@]}" "${!_tue_after[@]}"; do
        if [[ ${_tue_before[$_tue_name]+=}${_tue_before[$_tue_name]} == "${_tue_after[$_tue_name]+=}${_tue_after[$_tue_name]}" ]]; then
            _tue_same+=("$_tue_name=${_tue_after[$_tue_name]}")
            continue
        fi
        [[ -z ${_tue_before[$_tue_name]+set} ]] || export "_TUE_WAS_$_tue_name=${_tue_before[$_tue_name]}"
        [[ -z ${_tue_after[$_tue_name]+set} ]] || export "_TUE_SET_$_tue_name=${_tue_after[$_tue_name]}"
    done
    # A setup file may have set one of these variables to the value that it had. The loop has met each name twice.
    _tue_unchanged=("${_tue_same[@]:0:${#_tue_same[@]}/2}")
    if [[ $1 == "${_tue_left:-}" && ${_tue_keep:-} != nothing ]]; then
        for _tue_name in "${!_tue_edited[@]}"; do _tue_redo_edit "$_tue_name"; done
    fi
    unset -v _tue_left _tue_edited _tue_unedited _tue_gaps
}

# Usage: _tue_split ARRAY TEXT. Splits the text at each _tue_gap.
_tue_split() {
    local -n _tue_parts=$1
    local _tue_rest=${2:+$2$_tue_gap}
    _tue_parts=()
    while [[ $_tue_rest ]]; do
        _tue_parts+=("${_tue_rest%%"$_tue_gap"*}")
        _tue_rest=${_tue_rest#*"$_tue_gap"}
    done
}

# Usage: _tue_has LIST ITEM
_tue_has() { [[ $1 && $_tue_gap$1$_tue_gap == *"$_tue_gap$2$_tue_gap"* ]]; }

# Usage: _tue_follow_list OLD NEW. The environment's list has changed from OLD to NEW; makes that change in the user's
# list, _tue_mine. A new item goes in front of the old item that it precedes in NEW, so the user's items stay in front.
_tue_follow_list() {
    local _tue_item _tue_items _tue_added='' _tue_list=$_tue_gap
    _tue_split _tue_items "$_tue_mine"
    for _tue_item in "${_tue_items[@]}"; do
        if _tue_has "$2" "$_tue_item" || ! _tue_has "$1" "$_tue_item"; then _tue_list+=$_tue_item$_tue_gap; fi
    done
    _tue_split _tue_items "$2"
    for _tue_item in "${_tue_items[@]}"; do
        if ! _tue_has "$1" "$_tue_item"; then
            _tue_has "$_tue_mine" "$_tue_item" || _tue_added+=$_tue_item$_tue_gap
        elif [[ $_tue_added ]] && _tue_has "$_tue_mine" "$_tue_item"; then
            _tue_item=$_tue_gap$_tue_item$_tue_gap
            _tue_list=${_tue_list%%"$_tue_item"*}$_tue_gap${_tue_added%"$_tue_gap"}$_tue_item${_tue_list#*"$_tue_item"}
            _tue_added=
        fi
    done
    _tue_list+=$_tue_added
    _tue_list=${_tue_list#"$_tue_gap"}
    _tue_mine=${_tue_list%"$_tue_gap"}
}

# Usage: _tue_has_all LIST OTHER_LIST
_tue_has_all() {
    local _tue_item _tue_items
    _tue_split _tue_items "$2"
    for _tue_item in "${_tue_items[@]}"; do _tue_has "$1" "$_tue_item" || return 1; done
}

# After the same environment has been loaded anew, repeats what the user had done to one variable. Where the
# environment's own value has changed, that value wins, and a list gets both changes.
# What is missing stays missing only with _tue_keep=all: on the way to another process, sudo may have dropped it.
_tue_redo_edit() {
    local _tue_mine=${_tue_edited[$1]#=} _tue_old=${_tue_unedited[$1]#=} _tue_gap=${_tue_gaps[$1]}
    if [[ ${_tue_keep:-} != all ]]; then
        [[ ${_tue_edited[$1]} ]] || return 0
        [[ ${_tue_before[$1]} == "$_tue_mine" && ${_tue_after[$1]} == "$_tue_old" ]] ||
            { [[ $_tue_gap ]] && _tue_has_all "$_tue_mine" "$_tue_old"; } || return 0
    fi
    if [[ ${_tue_after[$1]+=}${_tue_after[$1]} != "${_tue_unedited[$1]}" ]]; then
        # A setup file that has added words to the user's value treats that value as a list.
        [[ $_tue_gap || " ${_tue_after[$1]} " == *" $_tue_mine "* ]] || return 0
        _tue_gap=${_tue_gap:- }
        _tue_follow_list "$_tue_old" "${_tue_after[$1]}"
    fi
    if [[ $_tue_mine || ${_tue_edited[$1]} ]]; then export "$1=$_tue_mine"; else unset -v "$1"; fi
}

# Usage: _tue_note_edit NAME LOADED. Notes a variable that the user has changed since the environment was loaded.
# Here a value has = in front, and an unset variable is empty. _tue_gaps has the separator of each list.
_tue_note_edit() {
    case $1 in TUE_ENV | TUE_ENV_DIR | TUE_ENV_TARGETS_DIR | TUE_ENV_WS_DIR) return 0 ;; esac
    [[ ${!1+=}${!1} != "$2" ]] || return 0
    _tue_edited[$1]=${!1+=}${!1} _tue_unedited[$1]=$2
    if _tue_is_path_list "$1" "${2#=}"; then
        _tue_gaps[$1]=:
    elif [[ ${2#=} && " ${!1} " == *" ${2#=} "* ]]; then
        _tue_gaps[$1]=' '
    fi
}

# Usage: _tue_is_path_list NAME VALUE
_tue_is_path_list() { [[ $1 == *PATH* || $1 == *_DIRS || $2 == /*:/* ]]; }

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
    if _tue_is_path_list "$1" "$_tue_set"; then _tue_gap=:; fi
    _tue_whole=$_tue_gap$_tue_now$_tue_gap
    if [[ $_tue_set && $_tue_whole == *"$_tue_gap$_tue_set$_tue_gap"* ]]; then
        _tue_now=${_tue_whole%%"$_tue_gap$_tue_set$_tue_gap"*}$_tue_gap${_tue_was:+$_tue_was$_tue_gap}${_tue_whole#*"$_tue_gap$_tue_set$_tue_gap"}
        _tue_now=${_tue_now#"$_tue_gap"}
        _tue_now=${_tue_now%"$_tue_gap"}
    elif [[ $_tue_gap == : ]]; then
        _tue_undo_list
    fi
}

# Usage: _tue_put_aside NAME FOLDER. On the way into a project, notes the environment that is left, and what the user
# had changed in it. The notes are exported, since for zsh and fish another bash reads them.
_tue_put_aside() {
    local _tue_name
    export _TUE_OUTSIDE=$1 _TUE_OUTSIDE_DIR=$2
    for _tue_name in "${!_tue_edited[@]}"; do
        export "_TUE_ASIDE_$_tue_name=${_tue_edited[$_tue_name]}" "_TUE_LOADED_$_tue_name=${_tue_unedited[$_tue_name]}"
        export "_TUE_GAP_$_tue_name=${_tue_gaps[$_tue_name]}"
    done
}

# On the way out of a project, lets the next activation go on as a reload of the environment that was put aside.
_tue_take_back() {
    local _tue_each _tue_name _tue_loaded _tue_gap
    _tue_left=${_TUE_OUTSIDE:-} _tue_keep=all _tue_edited=() _tue_unedited=() _tue_gaps=()
    for _tue_each in "${!_TUE_ASIDE_@}"; do
        _tue_name=${_tue_each#_TUE_ASIDE_} _tue_loaded=_TUE_LOADED_$_tue_name _tue_gap=_TUE_GAP_$_tue_name
        _tue_edited[$_tue_name]=${!_tue_each} _tue_unedited[$_tue_name]=${!_tue_loaded} _tue_gaps[$_tue_name]=${!_tue_gap}
    done
    _tue_forget_outside
}

_tue_forget_outside() { unset -v _TUE_OUTSIDE _TUE_OUTSIDE_DIR "${!_TUE_ASIDE_@}" "${!_TUE_LOADED_@}" "${!_TUE_GAP_@}"; }

# Undoes what activation did to the exported variables, and keeps what was changed since.
_tue_deactivate() {
    local _tue_name _tue_old _tue_new _tue_was _tue_set _tue_now _tue_each _tue_left_dir=${TUE_ENV_DIR:-}
    _tue_left=${_TUE_SET_TUE_ENV:-}
    declare -gA _tue_edited=() _tue_unedited=() _tue_gaps=()
    for _tue_each in "${_tue_unchanged[@]}"; do _tue_note_edit "${_tue_each%%=*}" "=${_tue_each#*=}"; done
    _tue_unchanged=()
    for _tue_name in "${!_TUE_SET_@}" "${!_TUE_WAS_@}"; do
        [[ ${!_tue_name+set} ]] || continue
        _tue_name=${_tue_name#_TUE_???_} _tue_old=_TUE_WAS_$_tue_name _tue_new=_TUE_SET_$_tue_name
        _tue_was=${!_tue_old} _tue_set=${!_tue_new} _tue_now=${!_tue_name}
        _tue_note_edit "$_tue_name" "${!_tue_new+=}$_tue_set"
        if [[ ${!_tue_name+=}$_tue_now == "${!_tue_new+=}$_tue_set" ]]; then
            if [[ ${!_tue_old+set} ]]; then export "$_tue_name=$_tue_was"; else unset -v "$_tue_name"; fi
        elif [[ $_tue_now && $_tue_set ]]; then
            _tue_merge "$_tue_name"
            if [[ $_tue_now || ${!_tue_old+set} ]]; then export "$_tue_name=$_tue_now"; else unset -v "$_tue_name"; fi
        fi
        unset -v "$_tue_old" "$_tue_new"
    done
    for _tue_name in ${_TUE_FUNCTIONS:-}; do unset -f -- "$_tue_name"; done
    unset -v TUE_ENV TUE_ENV_{DIR,TARGETS_DIR,WS_DIR} _TUE_FUNCTIONS
    case ${_tue_keep:-} in
        aside) _tue_put_aside "$_tue_left" "$_tue_left_dir" ;;
        back) _tue_take_back ;;
    esac
}
