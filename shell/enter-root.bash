# shellcheck shell=bash
# Usage: bash -p enter-root.bash ROOT USER_ID FOLDER PATH [ACTION FROM TO]... -- COMMAND...
# Replaces this process with the command, inside a root file system. It runs as root, in a mount namespace of its own.
set -eu
root=$1 user=$2 folder=$3 path=$4
shift 4
trap 'exit 125' ERR
exec 99<&-
mask=$(umask)
umask 022

# A shared folder may hold the root. An unbindable root appears there without its mounts, so that deleting
# that folder from the inside cannot reach the home folder.
mount --no-mtab --rbind --make-unbindable -- "$root" "$root"
while [[ $1 != -- ]]; do
    action=$1 from=$2 to=$root$3
    shift 3
    [[ -d ${to%/*} ]] || mkdir -p -- "${to%/*}"
    case $action in
        copy) cp --remove-destination -- "$from" "$to" ;;
        link) ln -sfT -- "$from" "$to" ;;
        share | show)
            if [[ ! -e $to ]]; then
                if [[ -d $from ]]; then mkdir -- "$to"; else : > "$to"; fi
            fi
            mount --no-mtab --no-canonicalize --rbind -- "$from" "$to"
            [[ $action == share ]] || mount --no-mtab --options remount,bind,ro -- "$to"
            ;;
    esac
done
shift

# Unlike a plain chroot, a root that is moved over / still lets programs make namespaces of their own.
cd -- "$root"
mount --no-mtab --no-canonicalize --make-private .
mount --no-mtab --no-canonicalize --move . /
umask "$mask"
unshare=$(type -P unshare)
PATH=$path OLDPWD=$folder PWD=$folder exec "$unshare" --root=. --wd="$folder" --setuid="$user" -- "$@"
