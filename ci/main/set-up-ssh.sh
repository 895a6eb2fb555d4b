#!/usr/bin/env bash
# Gives this action an ssh that knows the key and the hosts. Nothing is written to ~/.ssh.
# shellcheck source=ci/shared/common.sh
source "$(dirname "$0")/../shared/common.sh"

umask 077
mkdir -p -- "$work/ssh/bin"
cp -- "$(dirname "$0")/ssh" "$work/ssh/bin/ssh"
cd -- "$work/ssh"

if [[ -n $INPUT_SSH_KEY ]]; then
    # ssh refuses a key with Windows line ends, or without a last line end.
    printf '%s\n' "${INPUT_SSH_KEY//$'\r'/}" > key
    ssh-keygen -y -P '' -f key > /dev/null || fail 'ssh-key must be the text of a private key without a passphrase.'
fi

# A container gets the hosts that the runner knows, too.
if [[ -f ~/.ssh/known_hosts ]]; then awk 1 ~/.ssh/known_hosts; fi > known_hosts

while read -r -a words; do
    if [[ ${words[0]:-} == '#'* ]]; then continue; fi
    # In a line of a known_hosts file, the public key starts with AAAA.
    if [[ ${words[*]} == *' AAAA'* ]]; then
        echo "${words[*]}" >> known_hosts
        continue
    fi
    for host in "${words[@]}"; do
        [[ $host =~ ^[A-Za-z0-9][A-Za-z0-9_.:,-]*$ ]] || fail "'$host' in ssh-known-hosts is not the name of a host."
        keys=$(ssh-keyscan "$host" < /dev/null) || keys=
        [[ -n $keys ]] || fail "The host $host of ssh-known-hosts gave no SSH key."
        echo "$keys" >> known_hosts
    done
done <<< "${INPUT_SSH_KNOWN_HOSTS//$'\r'/}"
