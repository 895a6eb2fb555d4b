# shellcheck shell=bash
# shellcheck disable=SC2317 # The functions here are for the script to call.
# For an install.bash in an isolated environment: catches the programs that manage the machine itself.
# src/run/scripts/machine-work.ts answers. The functions are not exported, so a package's own scripts never see them.

_tue_is_machine_program() { [[ ${1##*/} =~ ^(systemctl|service|modprobe|insmod|rmmod|udevadm|snap)$ ]]; }

# Usage: _tue_for_machine PROGRAM [ARGUMENT...]
_tue_for_machine() {
    # The root sees the machine's devices, so this question has a true answer.
    if [[ ${1##*/} == udevadm && ${2:-} == info ]]; then
        command "$@"
    else
        _tue_call machine-work "${1##*/}" "${@:2}"
    fi
}

for _tue_name in systemctl service modprobe insmod rmmod udevadm snap; do
    eval "$_tue_name() { _tue_for_machine $_tue_name \"\$@\"; }"
done

sudo() {
    local _tue_first=1
    while ((_tue_first <= $#)); do
        case ${!_tue_first} in
            -[ugpCDRTU] | --user | --group) _tue_first=$((_tue_first + 2)) ;;
            -* | *=* | env) _tue_first=$((_tue_first + 1)) ;;
            *) break ;;
        esac
    done
    if _tue_is_machine_program "${!_tue_first:-}"; then
        _tue_for_machine "${@:_tue_first}"
    else
        # Under `tue targets test`, note-missing.bash runs sudo.
        "${_tue_sudo_runner:-command}" sudo "$@"
    fi
}
