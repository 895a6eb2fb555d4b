# The fish side of the hook. Setup files are bash, so a bash loads them, and this shell takes over the outcome.
# for-fish.bash writes the reports that are read here. The syntax is that of fish 3.1 and later.
# A local variable would hide the user's variable of that name, so every name here starts with _tue.

# Usage: _tue_bash DEFINITIONS CODE [ARGUMENT...]
function _tue_bash
    BASH_ENV= /bin/bash --norc -c "$_tue_launcher"\n"$argv[1]"\n"$argv[2]" tue $argv[3..-1]
end

# Usage: _tue_export NAME VALUE. fish splits a variable at colons if its name ends in PATH.
function _tue_export -a _tue_name _tue_value
    # fish gives these names a meaning of its own. It refuses its read-only variables by itself.
    contains -- $_tue_name argv umask; and return
    # fish turns an empty item of PATH into a dot. The note of the activation must agree, or the dot would stay.
    if contains -- $_tue_name _TUE_SET_PATH _TUE_SET_CDPATH
        set _tue_value (string replace -ra '(?<![^:])(?![^:])' . -- $_tue_value | string collect)
    end
    # A global variable would hide later changes of the user's universal variable.
    if set -qU $_tue_name
        set -eg $_tue_name
        set -qx $_tue_name; and test "$$_tue_name" = "$_tue_value"; and return
    end
    set -gx $_tue_name "$_tue_value" 2>/dev/null
end

# Whether a function is one that _tue_define has made.
function _tue_is_ours -a _tue_name
    functions -q -- $_tue_name; and functions -- $_tue_name | string match -q '*_tue_call $_tue_name*'
end

# Usage: _tue_define KIND NAME. An alias hides a function or a program of its name. A function hides nothing.
function _tue_define -a _tue_kind _tue_name
    string match -qr '^[\w.:+@][\w.:+@-]*$' -- $_tue_name; or return
    contains -- $_tue_name deactivate $_tue_programs $_tue_defined (builtin -n); and return
    if test $_tue_kind = function
        functions -q -- $_tue_name; and return
        command -sq -- $_tue_name; and return
    else if functions -q -- $_tue_name
        functions -c -- $_tue_name _tue_hidden_$_tue_name
    end
    function $_tue_name -V _tue_name -d "$_tue_kind of a setup file"
        _tue_call $_tue_name $argv
    end
    set -ga _tue_defined $_tue_name
end

# Takes away what _tue_define has made. With the argument `reload`, a name stays as it is if the user has defined it
# anew or erased it.
function _tue_undefine -a _tue_reason
    set -l _tue_kept
    for _tue_name in $_tue_defined
        if _tue_is_ours $_tue_name
            functions -e -- $_tue_name
        else if test "$_tue_reason" = reload
            set -a _tue_kept $_tue_name
            continue
        end
        functions -q _tue_hidden_$_tue_name; or continue
        functions -q -- $_tue_name; or functions -c -- _tue_hidden_$_tue_name $_tue_name
        functions -e _tue_hidden_$_tue_name
    end
    set -g _tue_defined $_tue_kept
end

# The arguments are the fields of a report.
function _tue_apply
    while set -q argv[3]
        switch $argv[1]
            case export
                _tue_export $argv[2] $argv[3]
            case erase
                # Never a universal variable: that is saved, and all of the user's shells share it.
                set -eg $argv[2] 2>/dev/null
            case unchanged
                set -ga _tue_unchanged $argv[3]
            case alias function
                _tue_define $argv[1] $argv[2]
            case cd
                cd $argv[3]
            case switch
                _tue_choose $argv[3]
        end
        set -e argv[1..3]
    end
end

function _tue_print_unchanged
    set -q _tue_unchanged[1]; and printf '%s\0' $_tue_unchanged
end

# Usage: _tue_load REASON COMMAND... REASON is for _tue_undefine, and COMMAND is for _tue_report_switch.
function _tue_load -a _tue_reason
    set -l _tue_code '_tue_report_switch "$@"'
    set -l _tue_report (_tue_print_unchanged | _tue_bash $_tue_core $_tue_code $argv[2..-1] | string split0)
    if not set -q _tue_report[3]; or test "$_tue_report[-3]" != end
        echo "tue: the environment cannot be loaded; 'tue doctor' says why" >&2
        return 0
    end
    _tue_undefine $_tue_reason
    set -g _tue_unchanged
    _tue_apply $_tue_report
    return 0
end

# Usage: _tue_switch NAME KEEP [FOLDER], as in hook.bash.
function _tue_switch -a _tue_name _tue_keep _tue_folder
    set -l _tue_reason switch
    test -n "$_tue_name"; and test "$_tue_name $_tue_keep" = "$_TUE_SET_TUE_ENV all"; and set _tue_reason reload
    _tue_load $_tue_reason _tue_switch "$_tue_name" $_tue_keep "$_tue_folder"
end

# Runs a function or an alias of a setup file in bash. This shell takes over the exported variables and the folder.
function _tue_call
    _tue_may_call; or return
    set -l _tue_file (command mktemp); or return
    _tue_bash $_tue_core '_tue_report_call "$@"' $_tue_file $argv
    set -l _tue_status $status
    if test -f $_tue_file
        set -l _tue_report (string split0 <$_tue_file)
        command rm -f -- $_tue_file
        _tue_apply $_tue_report
    end
    return $_tue_status
end

# Runs the program, then does what it asks of this shell: a verb on the first line of a file, and its object after that.
function _tue_run
    set -l _tue_file (command mktemp 2>/dev/null); or set _tue_file /dev/null
    set -l _tue_kind script
    status is-interactive; and set _tue_kind interactive
    set -q _tue_next_file; and set _tue_kind opened
    _tue_bash '' 'export _TUE_SHELL=$1 _TUE_SHELL_KIND=$2; _tue_launch tue "${@:3}"' $_tue_file $_tue_kind $argv
    set -l _tue_status $status
    test -f $_tue_file; or return $_tue_status
    set -l _tue_request (string split \n <$_tue_file)
    command rm -f -- $_tue_file
    switch "$_tue_request[1]"
        case switch
            _tue_choose "$_tue_request[2]"
        case cd
            cd $_tue_request[2]; or return
        case leave
            _tue_leave_shell "$_tue_request[2]"
    end
    _tue_follow
    return $_tue_status
end

function tue
    _tue_run $argv
end
function tue-env
    _tue_run env $argv
end
function tue-get
    _tue_run get $argv
end
function tue-make
    _tue_run make $argv
end

# Sets _tue_found to what the word at the cursor could become. If that fails, fish completes file names.
function _tue_complete
    set -l _tue_typed (commandline -ct | string unescape)
    set -l _tue_code '_tue_candidates "$@"; ((${#_tue_found[@]})) && printf "%s\n" "${_tue_found[@]}"'
    set -g _tue_found (_tue_bash $_tue_completion $_tue_code (commandline -opc) "$_tue_typed")
    set -q _tue_found[1]
end

for _tue_program in $_tue_programs
    complete -c $_tue_program -e
    complete -c $_tue_program -n _tue_complete -f -a '$_tue_found'
end
set -e _tue_program

# The user's prompt may be defined later in the start-up file, so the tag waits for a prompt.
function _tue_add_tag --on-event fish_prompt
    test "$TUE_PROMPT" = true; and not functions -q _tue_user_prompt; or return 0
    functions -c fish_prompt _tue_user_prompt; or return 0
    function fish_prompt
        # The user's prompt runs first, so that it sees the status of the last command.
        _tue_user_prompt | read -lz _tue_text
        test -n "$TUE_ENV"; and test "$TUE_PROMPT" = true; and printf '[%s] ' $TUE_ENV_TAG
        printf %s $_tue_text
    end
end

set -g _tue_unchanged
_tue_load start _tue_start
_tue_forget_project
_tue_follow
