# shellcheck shell=bash disable=SC1090
# The start-up file of a bash that `tue env shell` has opened, after opened.sh.

if [[ $- == *i* ]]; then
    [[ ! -f ~/.bashrc ]] || . ~/.bashrc
else
    shopt -s expand_aliases
    unset -v BASH_ENV
    [[ -z ${_TUE_USERS_BASH_ENV+set} ]] || export BASH_ENV=$_TUE_USERS_BASH_ENV
    unset -v _TUE_START _TUE_USERS_BASH_ENV
    [[ ! -f ${BASH_ENV:-} ]] || . "$BASH_ENV"
fi
_tue_open hook.bash

# As in hook.bash: a shell that inherits PROMPT_COMMAND has an empty variable here.
# shellcheck disable=SC2034
_tue_own_prompt_hook=_tue_at_own_prompt
# shellcheck disable=SC2016,SC2179
[[ ${PROMPT_COMMAND:+${PROMPT_COMMAND@a}} == *r* ]] || PROMPT_COMMAND+=${PROMPT_COMMAND:+$'\n'}'${_tue_own_prompt_hook-} && :'
