# shellcheck shell=bash
# Usage: bash -p unpack-root.bash BASE ROOT MARK USER USER_ID GROUP_ID HOME < APT_SETTINGS
# Unpacks a base system into an empty folder, and makes it fit for one user. It runs as the owner of the root.
set -euo pipefail
base=$1 root=$2 mark=$3 user=$4 user_id=$5 group_id=$6 home=$7
umask 022
cd -- "$root"
# This script may outlive a run that is killed. The next run waits for this lock before it deletes the folder.
exec 8< .
flock 8
# The devices come from the machine, and a user namespace cannot make any.
tar --extract --file="$base" --numeric-owner --same-owner --same-permissions --exclude='./dev/*' < /dev/null
cat > etc/apt/apt.conf.d/99mmdebstrap

# has_id FILE ID
has_id() { cut -d: -f3 "$1" | grep -qx "$2"; }

has_id etc/group "$group_id" || echo "$user:x:$group_id:" >> etc/group
if ! has_id etc/passwd "$user_id"; then
    echo "$user:x:$user_id:$group_id::$home:/bin/bash" >> etc/passwd
    echo "$user:*:::::::" >> etc/shadow
fi
cat > etc/sudoers.d/tue << END
# This root belongs to one user. Without these defaults, sudo warns of what a namespace cannot do.
Defaults !fqdn, !pam_session
Defaults env_keep += "http_proxy https_proxy ftp_proxy no_proxy"
#$user_id ALL=(ALL:ALL) NOPASSWD: ALL
END
chmod 440 etc/sudoers.d/tue

# The machine runs the services. A package must not start one from here.
printf '#!/bin/sh\nexit 101\n' > usr/sbin/policy-rc.d
chmod 755 usr/sbin/policy-rc.d

# A company's proxy may need the certificates that this machine trusts.
shopt -s nullglob
for certificate in /usr/local/share/ca-certificates/*.crt; do
    [[ -r $certificate ]] || continue
    cp -- "$certificate" usr/local/share/ca-certificates/
    { echo && cat -- "$certificate"; } >> etc/ssl/certs/ca-certificates.crt
done
echo 'This is the root file system of an isolated environment of tue-env-ts.' > ".$mark"
