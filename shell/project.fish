# Activates the project of the current folder. The functions and variables are those of project.sh and find-project.sh.
# fish runs a builtin in a command substitution without a new process.

function _tue_forget_project
    for _tue_name in _tue_project _tue_trust_file _tue_seen _tue_granted _tue_granted_name _tue_notice
        set -g $_tue_name ''
    end
end

# Sets _tue_root to the real path of the project, with a slash at its end.
function _tue_find_project
    set -g _tue_root ''
    test -z "$_TUE_PINNED$_TUE_UNLISTED"; or return 1
    set -l _tue_at (builtin pwd -P 2>/dev/null | string collect)/
    set -l _tue_below ''
    while test -n "$_tue_at"
        if test -z "$_tue_root"; and test -f "$_tue_at"tue.yaml; and test "$_tue_at".tue != "$TUE_DIR"
            set _tue_root $_tue_at
        end
        if contains -- $_tue_below $_tue_at{repos,system,.env}/; and test -f "$_tue_at".env/setup/user_setup.bash
            set _tue_root ''
            string match -q '*/.tue/' -- $_tue_at; or break
        end
        set _tue_below $_tue_at
        set _tue_at (string replace -r '[^/]*/\z' '' -- $_tue_at | string collect)
    end
    test -n "$_tue_root"
end

function _tue_look
    set -g _tue_now ''
    for _tue_file in $_tue_trust_file "$_tue_root"tue.yaml
        test -f $_tue_file; and test -r $_tue_file; or continue
        read -lz -n 65536 _tue_text <$_tue_file
        set _tue_now "$_tue_now$_tue_text"
    end
end

function _tue_ask
    set -l _tue_told ''
    test "$_tue_root" = "$_tue_project"; and set _tue_told $_tue_notice
    set -l _tue_answer (_tue_bash '' 'export _TUE_SHELL_KIND=script; _tue_launch tue env trust --for-hook < /dev/null')
    if test "$_tue_answer[5]" != end
        set _tue_answer '' '' '' "the project here is not activated; 'tue env trust --status' says why"
    end
    set -g _tue_project $_tue_root
    set -g _tue_trust_file $_tue_answer[1]
    set -g _tue_granted_name $_tue_answer[2]
    set -g _tue_granted $_tue_answer[3]
    set -g _tue_notice $_tue_answer[4]
    _tue_look
    set -g _tue_seen $_tue_now
    contains -- $_tue_notice '' $_tue_told; or printf 'tue: %s\n' $_tue_notice >&2
end

function _tue_obey
    if test -z "$_tue_granted"
        set -q _TUE_OUTSIDE; and _tue_switch "$_TUE_OUTSIDE" back "$_TUE_OUTSIDE_DIR"
    else if not set -q _TUE_OUTSIDE
        _tue_switch $_tue_granted_name aside $_tue_granted
    else if test "$_tue_granted" = "$TUE_ENV_DIR"
        _tue_switch $_tue_granted_name all $_tue_granted
    else
        _tue_switch $_tue_granted_name nothing $_tue_granted
    end
    return 0
end

function _tue_follow --on-variable PWD --on-event fish_prompt
    set -l _tue_before $_tue_granted
    if _tue_find_project
        _tue_look
        test "$_tue_root" = "$_tue_project"; and test "$_tue_now" = "$_tue_seen"; and return 0
        _tue_ask
    else
        _tue_forget_project
    end
    test "$_tue_granted" = "$_tue_before"; or _tue_obey
end

function _tue_choose -a _tue_name
    if not string match -q 'project:*' -- "$_tue_name"
        _tue_switch "$_tue_name" all
    else if _tue_find_project
        _tue_ask
        _tue_obey
    else if test "$_tue_name" = "$TUE_ENV"
        _tue_switch $_tue_name all $TUE_ENV_DIR
    end
end

function _tue_may_call
    test -n "$_tue_granted"; and test "$_tue_granted" = "$TUE_ENV_DIR"; and _tue_find_project; or return 0
    _tue_ask
    test "$_tue_granted" = "$TUE_ENV_DIR"; and return 0
    _tue_obey
    return 1
end
