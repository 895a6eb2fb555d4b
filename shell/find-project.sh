# shellcheck shell=bash
# For bash and zsh.

# Sets _tue_root to the relative path of the project that the current folder lies in. It starts no process, and reads no
# file. The rules are those of findProject in src/environment/project.ts, which has the last word.
# The kernel resolves each `..`, so a symbolic link on the way here makes no difference.
_tue_find_project() {
    local _tue_at=. _tue_below=''
    _tue_root=
    while :; do
        [[ -n $_tue_root || ! -f $_tue_at/tue.yaml || $_tue_at/.tue -ef ${TUE_DIR:-} ]] || _tue_root=$_tue_at
        # A tue.yaml among the clones of an environment makes no project.
        if [[ -n $_tue_below && -f $_tue_at/.env/setup/user_setup.bash ]] &&
            [[ $_tue_below -ef $_tue_at/repos || $_tue_below -ef $_tue_at/system || $_tue_below -ef $_tue_at/.env ]]; then
            _tue_root=
            [[ $_tue_at -ef $_tue_at/../.tue ]] || break
        fi
        [[ -d $_tue_at/.. && ! $_tue_at -ef $_tue_at/.. ]] || break
        _tue_below=$_tue_at _tue_at=$_tue_at/..
    done
    [[ -n $_tue_root ]]
}
