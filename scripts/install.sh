#!/bin/sh
# Installs a release of tue-env-ts for this user, and goes on to `tue bootstrap`.
# Usage: sh install.sh [--from=FOLDER_OR_URL] [--prefix=DIR] [--no-bootstrap] [FLAG OF TUE BOOTSTRAP...]
set -eu

fail() {
    echo "error: $*" >&2
    exit 1
}

# Usage: fetch NAME. Puts a file of the release into the scratch folder.
fetch() {
    case $from in
        *://*)
            if command -v curl > /dev/null; then
                curl --fail --silent --show-error --location --output "$scratch/$1" -- "$from/$1"
            else
                wget --quiet --output-document="$scratch/$1" -- "$from/$1"
            fi
            ;;
        *) cp -- "$from/$1" "$scratch/$1" ;;
    esac || fail "cannot get $from/$1; name the release's folder or URL with --from="
}

# All is in a function, so that a download of this script that breaks off runs nothing.
main() {
    from=$(dirname -- "$0") prefix=$HOME/.local bootstrap=yes
    for argument; do
        shift
        case $argument in
            --from=*) from=${argument#*=} ;;
            --prefix=*) prefix=$(realpath -m -- "${argument#*=}") ;;
            --no-bootstrap) bootstrap= ;;
            *) set -- "$@" "$argument" ;;
        esac
    done
    case $(uname -m) in
        x86_64) architecture=amd64 ;;
        aarch64) architecture=arm64 ;;
        *) fail "there is no release for $(uname -m); install the package with npm" ;;
    esac

    home=$prefix/lib/tue-env-ts
    [ ! -e "$home" ] || [ -f "$home/runtime/node" ] || fail "$home exists, and is no installation of tue-env-ts"
    mkdir -p -- "$prefix/lib" "$prefix/bin"
    scratch=$(mktemp -d -- "$prefix/lib/.tue-env-ts.XXXXXX")
    trap 'rm -rf -- "$scratch"' EXIT
    fetch SHA256SUMS
    line=$(grep -E -m 1 "^[0-9a-f]{64}  tue-env-ts-[A-Za-z0-9.+-]+-linux-$architecture\.tar\.gz" "$scratch/SHA256SUMS" | tr -d '\r')
    [ -n "$line" ] || fail "the release has no tarball for $architecture"
    tarball=${line##* }
    fetch "$tarball"
    (cd -- "$scratch" && echo "$line" | sha256sum --check --status) || fail "$tarball does not match its checksum; nothing was installed"

    tar -xzf "$scratch/$tarball" -C "$scratch" --no-same-owner
    "$scratch/tue-env-ts/bin/tue" --version
    [ ! -e "$home" ] || mv -- "$home" "$scratch/old"
    mv -- "$scratch/tue-env-ts" "$home"
    for program in "$home"/bin/*.js; do
        link=$prefix/bin/$(basename -- "$program" .js)
        if [ -e "$link" ] && [ ! -L "$link" ]; then echo "warning: $link is a file of yours, and stays" >&2; else ln -sfn -- "${program%.js}" "$link"; fi
    done
    echo "Installed in $home, with the programs in $prefix/bin"
    [ -z "$bootstrap" ] || "$home/bin/tue" bootstrap "$@"
}

main "$@"
