#!/bin/bash
# Collects what the runtime stage gets: files in OUT/root, and apt's sources and a list of packages in OUT/apt.
# Usage: gather.bash TUE_FOLDER OUT [PACKAGE...]
set -euo pipefail
shopt -s nullglob
export LC_ALL=C
tue=$1 out=$2 env=$1/env
shift 2
mkdir -p "$out/root" "$out/apt/root"

build_only='^(build-essential|(gcc|g\+\+|clang|clang-format|clang-tidy)(-[0-9]+)?|make|cmake|ninja-build|ccache|pkg-config|git|git-lfs'
build_only+='|openssh-client|python3-venv|software-properties-common|colcon|python3-colcon-.*|(python3-)?catkin-tools|.*-dev|.*-doc)$'

kept=("$tue/home" "$tue/recipes" "$env/.env")
if [[ -d $env/system/devel ]]; then
    # A catkin devel space points into the sources.
    kept+=("$env/system/devel" "$env/system/src" "$env/repos")
else
    kept+=("$env/system/install")
fi
tar -c --ignore-failed-read --warning=none --exclude=.git --exclude="${env#/}/.env/history" -C / "${kept[@]#/}" | tar -x -C "$out/root"

# The packages that own the libraries that the programs are linked to. dpkg may know /usr/lib as /lib.
owners() {
    find "$out/root" -type f \( -perm -u+x -o -name '*.so*' \) -print0 |
        tue env run image -- xargs -0 -r ldd 2> /dev/null |
        awk '$2 == "=>" && $3 ~ /^\// { print $3 }' | sort -u | xargs -r realpath |
        sed 'p; s|^/usr/|/|' | xargs -r dpkg-query --search 2> /dev/null | grep -v '^diversion' | sed 's/[:,].*//'
}

{
    apt-mark showmanual | grep -vxFf "$tue/base-packages" | grep -vE "$build_only" || :
    owners || :
    # The virtual environment and colcon's setup files run it.
    echo python3
} | sort -u | xargs dpkg-query --show | sed -E 's/(:\S+)?\t/=/' | sort -u > "$out/apt/packages"
printf '%s\n' "$@" > "$out/apt/extra"

sources=(/etc/apt/sources.lis[t] /etc/apt/sources.list.d/*)
mapfile -t keys < <(grep -ohiP 'signed-by[=:] *\K/[^\s\]]+' "${sources[@]}" /dev/null)
for file in "${sources[@]}" "${keys[@]}" /etc/apt/trusted.gp[g] /etc/apt/trusted.gpg.d/* /etc/apt/preferences.d/*; do
    [[ ! -f $file ]] || cp --parents --dereference "$file" "$out/apt/root"
done
