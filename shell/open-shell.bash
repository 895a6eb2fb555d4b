# shellcheck shell=bash
# Usage: bash open-shell.bash FOLDER
# Replaces this process with the user's shell, which reads its start-up file from the folder.
folder=$1 shell=${SHELL:-/bin/bash}
name=${shell##*/}

case $name in
    bash | zsh | fish)
        # A root may have the shell in another folder than the machine.
        [[ -x $shell ]] || shell=$(type -P "$name")
        if [[ -z $shell && $name != bash ]]; then
            echo "tue: $name is not installed here, so this is bash. To get $name, run: sudo apt-get update && sudo apt-get install $name" >&2
        fi
        ;;
    *)
        [[ ! -t 0 ]] || echo "tue: the hook does not work in $name, so this is bash." >&2
        shell=
        ;;
esac
[[ $shell ]] || name=bash shell=/bin/bash
export SHELL=$shell

options=()
[[ ! -t 0 ]] || options=(-i)
case $name in
    zsh)
        [[ -z ${ZDOTDIR+set} ]] || export _TUE_USERS_ZDOTDIR=$ZDOTDIR
        ZDOTDIR=$folder exec "$shell" "${options[@]}"
        ;;
    fish)
        # shellcheck disable=SC2016 # fish expands it.
        _TUE_START=$folder/start.fish exec "$shell" "${options[@]}" --init-command 'source $_TUE_START'
        ;;
    bash)
        [[ ! -t 0 ]] || exec "$shell" --rcfile "$folder/bashrc" -i
        [[ -z ${BASH_ENV+set} ]] || export _TUE_USERS_BASH_ENV=$BASH_ENV
        # bash expands BASH_ENV, so the folder's name stays out of it.
        # shellcheck disable=SC2016
        _TUE_START=$folder/bashrc BASH_ENV='$_TUE_START' exec "$shell"
        ;;
esac
