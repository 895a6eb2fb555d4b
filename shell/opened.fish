# What a fish that `tue env shell` has opened runs after the user's own files. opened.sh explains the names.
set -e _TUE_START

function _tue_leave_shell -a _tue_name
    printf '%s\n' "$_tue_name" >$_tue_next_file
    exit 0
end

function deactivate
    _tue_leave_shell ''
end

# A fish with running jobs may have refused to leave.
function _tue_at_own_prompt --on-event fish_prompt
    test -s $_tue_next_file; and printf '' >$_tue_next_file
end

set -gx TUE_PROMPT true
if not functions -q _tue_run; or not functions _tue_run | string match -q '*_tue_next_file*'
    set -gx TUE_ENV $_tue_own_name
    set -gx TUE_ENV_DIR $_tue_own_dir
    source $_tue_own_files/hook.fish
end
test "$TUE_ENV_DIR" = $_tue_own_dir; or _tue_switch $_tue_own_name nothing $_tue_own_dir
set -g _tue_next_file $_tue_own_files/next
