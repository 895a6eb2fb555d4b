# shellcheck shell=bash disable=SC1090,SC2016,SC2154
# Loads the tue commands and the default environment, or that of TUE_ENV, into the shell that sources this file.
# The status is 1 if that environment cannot be loaded. _tue_dir, above, is where this file was written.

if [ -n "${ZSH_VERSION:-}" ]; then
    eval '_tue_here=${${(%):-%x}:a:h}' && _tue_hook=hook.zsh
elif [ -n "${BASH_VERSION:-}" ] && ! shopt -qo posix; then
    _tue_here=${BASH_SOURCE:-.} _tue_hook=hook.bash
    case $_tue_here in /*) ;; *) _tue_here=$PWD/$_tue_here ;; esac
    _tue_here=$(builtin cd -- "${_tue_here%/*}/" > /dev/null 2>&1 && builtin pwd) || _tue_here=$_tue_dir
else
    _tue_here=$_tue_dir _tue_hook=
fi
# The folder may have been moved or copied since.
[ ! -f "$_tue_here/user/shell/hook.bash" ] || _tue_dir=$_tue_here

if [ ! -f "$_tue_dir/user/shell/${_tue_hook:-hook.bash}" ]; then
    echo "tue: the hook in $_tue_dir/user/shell is missing; 'tue bootstrap' writes it" >&2
    return 1
fi

# Any other shell takes over the exported variables of a bash.
if [ -z "$_tue_hook" ]; then
    eval "$(BASH_ENV='' /bin/bash --norc -c 'set +o posix; . "$1" >&2 && _tue_print_exports || echo false' tue "$_tue_dir/setup.bash")"
    return
fi

export TUE_DIR="$_tue_dir"
. "$TUE_DIR/user/shell/$_tue_hook"
# A service's PATH has neither the programs nor Node, and these launchers need neither.
case :$PATH: in
    *":$TUE_DIR/user/launchers:"*) ;;
    *) export PATH="$TUE_DIR/user/launchers:$PATH" ;;
esac
[ "${TUE_ENV_LOADED:-}" != false ] || return 1
[ -z "${_tue_wanted:-}" ] || [ -n "${TUE_ENV:-}" ]
