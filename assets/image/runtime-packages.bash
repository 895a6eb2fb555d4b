#!/bin/bash
# Installs the packages that gather.bash has listed, at the same versions where those are still served.
# Usage: runtime-packages.bash FOLDER
set -euo pipefail
export DEBIAN_FRONTEND=noninteractive LC_ALL=C
install() { apt-get install --yes --quiet --no-install-recommends -- "$@"; }

if grep -rqs 'https://' "$1/root/etc/apt" && [[ ! -f /etc/ssl/certs/ca-certificates.crt ]]; then
    apt-get update --quiet
    install ca-certificates
fi
cp -r "$1/root/." /
apt-get update --quiet

served=$(cut -d= -f1 "$1/packages" | xargs apt-cache madison | awk '{ print $1 "=" $3 }')
read -ra wanted <<< "$(xargs < "$1/extra")"
while IFS='=' read -r name version; do
    if grep -qxF "$name=$version" <<< "$served"; then
        wanted+=("$name=$version")
    elif [[ $'\n'$served == *$'\n'"$name="* ]]; then
        echo "warning: $name $version is no longer served; the newest is installed" >&2
        wanted+=("$name")
    elif ! dpkg-query --status "$name" &> /dev/null; then
        echo "warning: $name is in no archive, so the runtime stage lacks it" >&2
    fi
done < "$1/packages"
install "${wanted[@]}"
