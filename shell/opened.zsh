# The .zshenv of a zsh that `tue env shell` has opened, after opened.sh. With ZDOTDIR put back, zsh goes on to read the
# user's own files. The environment is loaded after those, before the first prompt.

if (( ${+_TUE_USERS_ZDOTDIR} )); then export ZDOTDIR=$_TUE_USERS_ZDOTDIR; else unset ZDOTDIR; fi
unset _TUE_USERS_ZDOTDIR
[[ ! -f ${ZDOTDIR:-$HOME}/.zshenv ]] || . "${ZDOTDIR:-$HOME}/.zshenv"

_tue_open_at_first_prompt() {
    _tue_open hook.zsh
    precmd_functions=("${(@)precmd_functions:#_tue_open_at_first_prompt}" _tue_at_own_prompt)
    # zsh runs a function that is added now only before the second prompt.
    (( ! ${precmd_functions[(I)_tue_register]} )) || _tue_register
    _tue_at_own_prompt
}

if [[ -o interactive ]]; then
    # Unlike precmd_functions, the list of sched is safe from the user's files. zsh runs it after those functions.
    sched +0 _tue_open_at_first_prompt
else
    _tue_open hook.zsh
fi
