# shellcheck shell=sh
# Usage: sh take-downloads.sh APT_HELPER FOLDER [SHA256 NAME]...
# Puts each file FOLDER/SHA256 into apt's archives folder as NAME. apt installs a file from there if only its size is
# right. So apt first copies the files to a folder that the user cannot change, and verifies the hash of each copy.
set -eu
umask 022
helper=$1
folder=$2
shift 2

archives=
eval "$(apt-config shell archives Dir::Cache::archives/d)"
copies=$(mktemp -d "${archives:?}partial/tue-XXXXXX")
trap 'rm -rf -- "$copies"' EXIT
trap 'exit 130' INT TERM HUP

# Replaces each pair of arguments with the helper's three: source, destination and hash.
pairs=$(($# / 2))
while [ "$pairs" -gt 0 ]; do
    set -- "$@" "copy:$folder/$1" "$copies/$2" "SHA256:$1"
    shift 2
    pairs=$((pairs - 1))
done
"$helper" -o APT::Sandbox::User=root download-file "$@"
mv -f -- "$copies"/* "$archives"
