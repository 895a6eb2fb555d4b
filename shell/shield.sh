# shellcheck shell=sh
# Usage: sh shield.sh apt-get|dpkg ARGUMENT...
# Runs it out of reach of the terminal's Ctrl-C. An interruption ends apt-get while it only downloads, and waits once
# dpkg has begun: apt-get then says so with SIGUSR1, through a hook on its command line.

# dpkg holds the list of all installed files in memory, and forks four times for each package. A fork is quicker when
# that memory is in huge pages. glibc has this setting from 2.35 on, and an older glibc ignores it.
export GLIBC_TUNABLES="glibc.malloc.hugetlb=1${GLIBC_TUNABLES:+:$GLIBC_TUNABLES}"

began=
[ "$1" = apt-get ] || began=1
trap 'began=1 again=1' USR1
trap 'again=1; [ -n "$began" ] || kill "$child" 2> /dev/null' INT TERM HUP
TUE_SHIELD=$$ setsid "$@" &
child=$!

# A trap cuts wait short.
again=1
while [ -n "$again" ]; do
    again=
    wait "$child"
    status=$?
    [ "$status" -gt 128 ] || break
done
exit "$status"
