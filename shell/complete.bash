# shellcheck shell=bash
# Completion for every shell, without Node. The table _tue_words_of is made from the commands: for a command or a
# flag, the words that may follow it, where @KIND stands for names that are looked up.

# Adds the last part of each path that exists.
_tue_add_names() {
    [[ -e ${1:-} || -L ${1:-} ]] || return 0
    set -- "${@%/}"
    set -- "${@##*/}"
    _tue_found+=("${@/#/"$_tue_flag"}")
}

_tue_add_kind() {
    local _tue_line _tue_root
    if [[ $1 == @envs ]]; then
        _tue_add_names "$TUE_DIR/user/envs/$_tue_start"*
        return
    fi
    if [[ -z $_tue_env ]] && _tue_find_project; then
        _tue_line=$_tue_root/.tue
    else
        _tue_find "$_tue_env" "${TUE_ENV_DIR:-}" || return 0
    fi
    case $1 in
        @targets)
            _tue_add_names "$_tue_line/.env/targets/$_tue_start"*/
            _tue_add_names "$_tue_line"/.env/layers/*/"$_tue_start"*/
            ;;
        @installed) _tue_add_names "$_tue_line/.env/installed/$_tue_start"* ;;
        @recorded) _tue_add_names "$_tue_line/.env/dependencies/$_tue_start"* ;;
        @packages) _tue_add_names "$_tue_line/system/src/$_tue_start"*/ ;;
    esac
}

# Usage: _tue_candidates PROGRAM WORD... Sets _tue_found to what the last word could become.
# shellcheck disable=SC2154 # The text before this file sets the table.
_tue_candidates() {
    local IFS=' ' _tue_command=${_tue_words_of[program ${1##*/}]:-tue} _tue_start=${!#} _tue_env='' _tue_flag='' _tue_last='' _tue_word
    _tue_found=()
    for _tue_word in "${@:2:$#-2}"; do
        [[ $_tue_word != -- ]] || return 0
        [[ $_tue_last != --env && $_tue_last != -e ]] || _tue_env=$_tue_word
        [[ $_tue_word != --env=* ]] || _tue_env=${_tue_word#*=}
        [[ $_tue_word == -* || -z ${_tue_words_of[$_tue_command $_tue_word]+set} ]] || _tue_command+=" $_tue_word"
        _tue_last=$_tue_word
    done
    if [[ $_tue_start == --*=* ]]; then
        _tue_last=${_tue_start%%=*} _tue_flag=$_tue_last= _tue_start=${_tue_start#*=}
    fi
    [[ $_tue_last != -* || -z ${_tue_words_of[$_tue_command $_tue_last]+set} ]] || _tue_command+=" $_tue_last"
    for _tue_word in ${_tue_words_of[$_tue_command]:-}; do
        case $_tue_word in
            @*) [[ $_tue_start == -* ]] || _tue_add_kind "$_tue_word" ;;
            -*) [[ $_tue_start != -* || $_tue_word != "$_tue_start"* ]] || _tue_found+=("$_tue_word") ;;
            "$_tue_start"*) _tue_found+=("$_tue_flag$_tue_word") ;;
        esac
    done
}
