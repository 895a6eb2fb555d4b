# shellcheck shell=bash
# Usage: bash -p as-root.bash USER_MAP GROUP_MAP COMMAND...
# Replaces this process with the command, as the root of a new user namespace. The maps are as newuidmap takes them.
# The command keeps our groups, which give access to devices.
set -eu
user_map=$1 group_map=$2
shift 2

# Only a process outside a namespace can write its maps, so a child holds the namespace until we have it open.
exec {holder_output}< <(exec unshare --user sh -c 'echo $$; exec sleep 60' < /dev/null)
read -r holder <&"$holder_output" || exit 125
trap 'kill "$holder"' EXIT
# shellcheck disable=SC2086 # A map is a list of numbers.
{ newuidmap "$holder" $user_map && newgidmap "$holder" $group_map; } || exit 125
# enter-root.bash closes this descriptor.
exec 99< "/proc/$holder/ns/user" {holder_output}<&-
kill "$holder"
wait "$holder" 2> /dev/null || :
trap - EXIT
exec nsenter --user=/proc/self/fd/99 --preserve-credentials --setuid 0 -- "$@"
